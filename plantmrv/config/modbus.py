"""The plant file's keys for an instrument read over Modbus."""

from typing import Literal

from pydantic import Field, field_validator

from plantmrv.clock import SECOND
from plantmrv.config.base import Duration, Section, UnitField, check_url

RegisterType = Literal["int16", "uint16", "int32", "uint32", "int64", "uint64", "float32", "float64"]
Order = Literal["high_first", "low_first"]


class Point(Section):
    """One value in a device's registers. `address` counts from 0, as on the wire."""

    address: int = Field(ge=0, le=65535)
    function: Literal[3, 4] = 3
    type: RegisterType
    word_order: Order = "high_first"
    byte_order: Order = "high_first"
    scale: float = 1.0
    unit: UnitField
    not_available: tuple[int | float, ...] = ()

    @property
    def registers(self) -> int:
        return int(self.type[-2:]) // 16


class ModbusKeys(Section):
    modbus: str | None = None
    unit_id: int = Field(default=1, ge=0, le=255)
    profile: str | None = None
    points: dict[str, Point] = Field(default_factory=dict)
    poll: Duration = 10 * SECOND
    timeout: Duration = SECOND

    @field_validator("modbus")
    @classmethod
    def _check_address(cls, url: str) -> str:
        return check_url(url, "tcp")

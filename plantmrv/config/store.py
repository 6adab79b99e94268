"""The plant file's `store` section."""

from pydantic import Field, field_validator

from plantmrv.config.base import Section, check_url


class InfluxSettings(Section):
    influxdb: str
    database: str = Field(pattern=r"^[\w.-]{1,64}$")

    @field_validator("influxdb")
    @classmethod
    def _check_address(cls, url: str) -> str:
        return check_url(url, "http", "https")

"""The plant file's keys for the broker and for an instrument that publishes to it."""

from pydantic import Field, field_validator

from plantmrv.config.base import Section, check_url


class Broker(Section):
    broker: str
    client_id: str | None = None  # left out: one is made and kept with the plant's data

    @field_validator("broker")
    @classmethod
    def _check_address(cls, url: str) -> str:
        return check_url(url, "mqtt")


class TicketPaths(Section):
    """Where a weighbridge ticket's fields stand in its JSON."""

    id: str = "id"
    net: str = "net"
    gross: str = "gross"
    tare: str = "tare"
    material: str = "material"
    vehicle: str = "vehicle"


class MqttKeys(Section):
    topic: str | None = Field(default=None, min_length=1)
    time: str | None = None
    ticket: TicketPaths = TicketPaths()

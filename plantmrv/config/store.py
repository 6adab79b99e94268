"""The plant file's `store` section, and the keys of an instrument whose readings are already in InfluxDB."""

from pydantic import Field, field_validator

from plantmrv.config.base import Section, check_url


class InfluxSettings(Section):
    influxdb: str
    database: str = Field(pattern=r"^[\w.-]{1,64}$")

    @field_validator("influxdb")
    @classmethod
    def _check_address(cls, url: str) -> str:
        return check_url(url, "http", "https")


class ForeignSeries(Section):
    """A measurement that something else writes. A channel's `point` names one of its fields."""

    influxdb: str
    database: str = Field(min_length=1)
    measurement: str = Field(min_length=1)
    tags: dict[str, str] = Field(default_factory=dict)
    retention_policy: str | None = None

    @field_validator("influxdb")
    @classmethod
    def _check_address(cls, url: str) -> str:
        return check_url(url, "http", "https")

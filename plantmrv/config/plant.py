"""The plant file as a whole."""

from pathlib import Path
from typing import Annotated, Self
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError, available_timezones

from pydantic import Field, PlainValidator, model_validator

from plantmrv.config.alerts import Alerts
from plantmrv.config.base import Mistake, Name, Section, validate
from plantmrv.config.channel import Channel
from plantmrv.config.checks import Checks
from plantmrv.config.instrument import Instrument
from plantmrv.config.mqtt import Broker
from plantmrv.config.project import Project
from plantmrv.config.store import InfluxSettings
from plantmrv.errors import InputError, suggest
from plantmrv.yamlfile import Document, read_yaml

PLANT_FILE = "plant.yaml"


def _zone(raw: object) -> ZoneInfo:
    try:
        return ZoneInfo(str(raw))
    except (ZoneInfoNotFoundError, ValueError, OSError):
        hint = suggest(raw, sorted(available_timezones())) or " Use a name such as Europe/Zurich."
        raise Mistake(f"{raw!r} is not a time zone.{hint}") from None


class PlantConfig(Section):
    name: str = Field(min_length=1)
    timezone: Annotated[ZoneInfo, PlainValidator(_zone)]
    simulated: bool = False  # every report then says so
    store: InfluxSettings | None = None
    mqtt: Broker | None = None
    instruments: dict[Name, Instrument] = Field(default_factory=dict)
    channels: dict[Name, Channel] = Field(default_factory=dict)
    project: Project | None = None
    checks: Checks = Checks()
    alerts: Alerts = Alerts()

    @model_validator(mode="after")
    def _check_references(self) -> Self:
        for name, instrument in self.instruments.items():
            if instrument.topic and not self.mqtt:
                raise Mistake("a topic needs a broker: add the mqtt section.", "instruments", name, "topic")
        for name, channel in self.channels.items():
            if channel.instrument is not None and channel.instrument not in self.instruments:
                message = f"no instrument is named '{channel.instrument}'."
                raise Mistake(message + suggest(channel.instrument, self.instruments), "channels", name, "instrument")
            if problem := self._check_meter_problem(name, channel):
                raise Mistake(problem, "channels", name, "check_meter")
        return self

    def _check_meter_problem(self, name: str, channel: Channel) -> str:
        if channel.check_meter is None:
            return ""
        if not (other := self.channels.get(channel.check_meter)):
            return f"no channel is named '{channel.check_meter}'.{suggest(channel.check_meter, self.channels)}"
        if channel.check_meter == name:
            return "a channel cannot be its own check meter."
        alike = other.kind != "load" and (other.kind == "level") == (channel.kind == "level")
        if not alike or not other.total_unit.fits(channel.total_unit):
            return (
                f"{channel.check_meter} is a {other.kind} in {other.unit.name}, so it does not measure the same thing."
            )
        return ""

    def channel(self, name: str) -> Channel:
        if name not in self.channels:
            raise InputError(f"The plant has no channel '{name}'.{suggest(name, self.channels)}")
        return self.channels[name]

    def channels_of(self, instrument: str) -> dict[str, Channel]:
        return {name: channel for name, channel in self.channels.items() if channel.instrument == instrument}


def read_plant_file(folder: Path) -> Document:
    if not (folder / PLANT_FILE).is_file():
        raise InputError(f"There is no {PLANT_FILE} in {folder.absolute()}. Use --plant DIR, or `plantmrv init`.")
    return read_yaml(folder / PLANT_FILE)


def parse_plant(document: Document) -> PlantConfig:
    if not isinstance(document.data, dict):
        raise InputError(f"{document.name}, line 1: expected keys with values, beginning with name and timezone.")
    with document.locating():
        return validate(PlantConfig, document.data)

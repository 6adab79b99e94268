"""The plant's Modbus instruments, with each channel resolved to its registers."""

from dataclasses import dataclass
from pathlib import Path

from plantmrv.config.channel import Channel
from plantmrv.config.instrument import Instrument
from plantmrv.config.modbus import Point
from plantmrv.config.plant import PlantConfig
from plantmrv.errors import InputError, suggest, within
from plantmrv.ingest.modbus.profile import load_profile


@dataclass(frozen=True)
class Tap:
    """One channel's way into a device."""

    name: str
    channel: Channel
    point: Point

    def reading(self, decoded: float) -> float:
        return float(self.point.unit.convert(decoded, self.channel.unit) * self.channel.scale)


@dataclass(frozen=True)
class Device:
    name: str
    instrument: Instrument
    taps: list[Tap]


def devices_of(config: PlantConfig, folder: Path) -> list[Device]:
    devices = []
    for name, instrument in config.instruments.items():
        if instrument.modbus:
            with within("instruments", name, "profile"):
                points = load_profile(instrument.profile, folder).points if instrument.profile else {}
            taps = [_tap(*channel, points | instrument.points) for channel in config.channels_of(name).items()]
            devices.append(Device(name, instrument, taps))
    return devices


def _tap(name: str, channel: Channel, points: dict[str, Point]) -> Tap:
    if channel.kind == "load":
        raise InputError("loads come by MQTT or by import.", ("channels", name, "instrument"))
    if channel.point not in points:
        message = f"name a point of {channel.instrument}.{suggest(channel.point, points)}"
        raise InputError(message, ("channels", name, "point"))
    point = points[channel.point]
    if not point.unit.fits(channel.unit):
        message = f"point {channel.point} is in {point.unit.name}, which cannot be converted to {channel.unit.name}."
        raise InputError(message, ("channels", name, "unit"))
    return Tap(name, channel, point)

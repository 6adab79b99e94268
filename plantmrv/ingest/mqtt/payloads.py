"""From a message to readings and loads. What cannot be read is kept aside with its reason."""

import json
import math
from datetime import datetime, tzinfo
from typing import Any

from plantmrv import clock
from plantmrv.config.channel import Channel
from plantmrv.config.mqtt import TicketPaths
from plantmrv.ingest.mqtt.routes import Route
from plantmrv.store.journal import Batch, Rejected
from plantmrv.store.records import Load


class Unreadable(Exception):
    pass


def read_message(route: Route, topic: str, payload: bytes, retained: bool, arrival: int, zone: tzinfo) -> Batch:
    batch = Batch()
    if retained and not route.instrument.time:
        return batch  # the broker repeats it at each subscribe, and nothing says how old it is
    for name, channel in route.channels.items():
        try:
            message = _parse(payload)
            time = _time(message, route.instrument.time, arrival, zone)
            if channel.kind == "load":
                batch.records.append(_load(name, channel, route.instrument.ticket, message, time).draft())
            else:
                batch.readings.append((name, time, _number(message, channel.point, channel.scale)))
        except Unreadable as reason:
            batch.rejected.append(Rejected(arrival, name, topic, str(reason), payload))
    return batch


def _parse(payload: bytes) -> Any:
    try:
        return json.loads(payload)
    except (ValueError, RecursionError):
        raise Unreadable("it is neither JSON nor a number") from None


def _at(message: Any, path: str | None) -> Any:
    for key in path.split(".") if path else ():
        if isinstance(message, list) and key.isdecimal() and int(key) < len(message):
            message = message[int(key)]
        else:
            message = message.get(key) if isinstance(message, dict) else None
    return message


def _number(message: Any, path: str | None, scale: float = 1.0) -> float:
    raw = _at(message, path)
    try:
        value = float(raw) * scale
    except (TypeError, ValueError, OverflowError):
        value = math.nan
    if not math.isfinite(value):
        raise Unreadable(f"there is no number at '{path}'" if path else "it is not a number")
    return value


def _time(message: Any, path: str | None, arrival: int, zone: tzinfo) -> int:
    if not path:
        return arrival
    try:
        epoch = _number(message, path)
        moment = round(epoch * clock.epoch_scale(epoch))
    except Unreadable:
        try:
            moment = clock.instant(datetime.fromisoformat(_at(message, path)), zone)
        except (TypeError, ValueError, OverflowError):
            raise Unreadable(f"there is no time at '{path}'") from None
    if not clock.is_credible(moment, arrival):
        raise Unreadable(f"the device's clock says {_at(message, path)}")
    return moment


def _load(name: str, channel: Channel, paths: TicketPaths, message: Any, time: int) -> Load:
    ticket, net_path = _at(message, paths.id), channel.point or paths.net
    if ticket in (None, ""):
        raise Unreadable(f"there is no ticket id at '{paths.id}'")
    gross, tare = (
        None if _at(message, path) is None else _number(message, path, channel.scale)
        for path in (paths.gross, paths.tare)
    )
    if _at(message, net_path) is None and gross is not None and tare is not None:
        net = round(gross - tare, 9)
    else:
        net = _number(message, net_path, channel.scale)
    if net < 0:
        raise Unreadable("the net weight is negative")
    material, vehicle = (str(_at(message, path) or "") for path in (paths.material, paths.vehicle))
    return Load(name, time, str(ticket), net, gross, tare, material, vehicle)

"""The schedule of one bus. Units that answer come first, and silent ones are tried in the time left over."""

import asyncio
import math
from collections.abc import Callable
from dataclasses import dataclass

from plantmrv.clock import SECOND
from plantmrv.ingest.modbus.devices import Device
from plantmrv.ingest.modbus.link import Link, NoAnswer, NoConnection
from plantmrv.ingest.modbus.reader import Answer, Reader

MAX_BACK_OFF_SECONDS = 30.0
WEIGHBRIDGE_BACK_OFF_SECONDS = 2.0  # a counter makes up for a wait, but a truck is gone
MIN_RETRY_SECONDS = 0.05
Handler = Callable[[Device, Answer | NoAnswer], None]


@dataclass(eq=False)
class _Unit:
    device: Device
    reader: Reader
    due: float
    answering: bool = False
    failures: int = 0

    @property
    def period(self) -> float:
        return self.device.poll / SECOND

    def schedule(self, now: float) -> None:
        """The next point of its own grid. Polls that were missed are not made up for."""
        longest = WEIGHBRIDGE_BACK_OFF_SECONDS if self.device.indicator else MAX_BACK_OFF_SECONDS
        back_off = min(self.period * (2 ** min(self.failures - 1, 20) - 1), longest - self.period)
        earliest = now + (max(back_off, 0.0) if self.failures else 0.0)
        self.due += self.period * max(1, math.ceil((earliest - self.due) / self.period))


async def poll_bus(devices: list[Device], handle: Handler) -> None:
    """Runs until cancelled."""
    loop, link = asyncio.get_running_loop(), Link(devices[0].instrument)
    began = loop.time()
    units = [_Unit(device, Reader(device, link, device.spans), began) for device in devices]
    try:
        while True:
            now = loop.time()
            if not (due := [unit for unit in units if unit.due <= now]):
                await asyncio.sleep(min(unit.due for unit in units) - now)
                continue
            unit = min(due, key=_turn)
            try:
                answer = await unit.reader.read(_timeout(unit, units, link, now))
            except NoAnswer as silence:
                link.heard_from.discard(unit.device.instrument.unit_id)
                for failed in due if isinstance(silence, NoConnection) else [unit]:
                    failed.answering, failed.failures = False, failed.failures + 1
                    failed.schedule(loop.time())
                    handle(failed.device, silence)
            else:
                unit.answering, unit.failures = True, 0
                unit.schedule(loop.time())
                handle(unit.device, answer)
    finally:
        link.close()


def _turn(unit: _Unit) -> float:
    """A silent or untried unit waits behind the others, but not for ever on a bus that is never idle."""
    return unit.due + (0.0 if unit.answering else MAX_BACK_OFF_SECONDS)


def _timeout(unit: _Unit, units: list[_Unit], link: Link, now: float) -> float:
    """A retry ends before it costs another unit a poll, unless a late reply has shown that the unit is only slow."""
    full = unit.device.instrument.timeout / SECOND
    if not unit.failures or unit.device.instrument.unit_id in link.heard_from:
        return full
    spare = min((other.due + other.period / 2 - now for other in units if other.answering), default=full)
    return min(full, max(spare, MIN_RETRY_SECONDS))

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
MIN_RETRY_SECONDS = 0.05
FULL_RETRY_EVERY = 10
Handler = Callable[[Device, Answer | NoAnswer], None]


@dataclass(eq=False)
class _Unit:
    device: Device
    reader: Reader
    due: float
    failures: int = 0
    took: float = 0.0  # for its last good poll

    @property
    def period(self) -> float:
        return self.device.poll / SECOND

    def schedule(self, now: float) -> None:
        """The next point of its own grid. Polls that were missed are not made up for."""
        back_off = min(self.period * (2 ** min(self.failures - 1, 20) - 1), MAX_BACK_OFF_SECONDS - self.period)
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
                answer = await unit.reader.read(_timeout(unit, units, now))
            except NoAnswer as silence:
                for failed in due if isinstance(silence, NoConnection) else [unit]:
                    failed.failures += 1
                    failed.schedule(loop.time())
                    handle(failed.device, silence)
            else:
                unit.failures, unit.took = 0, loop.time() - now
                unit.schedule(loop.time())
                handle(unit.device, answer)
    finally:
        link.close()


def _turn(unit: _Unit) -> float:
    """A silent unit waits behind the others, but not for ever on a bus that is never idle."""
    return unit.due + (MAX_BACK_OFF_SECONDS if unit.failures else 0.0)


def _timeout(unit: _Unit, units: list[_Unit], now: float) -> float:
    """A retry ends before it costs another unit a poll. Now and then it does not, in case the unit is only slow."""
    full = unit.device.instrument.timeout / SECOND
    if unit.failures % FULL_RETRY_EVERY == 0:
        return full
    spare = min((other.due + other.period / 2 - now for other in units if not other.failures), default=full)
    return min(full, max(spare, 2 * unit.took, MIN_RETRY_SECONDS))

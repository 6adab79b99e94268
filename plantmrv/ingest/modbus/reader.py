"""Read one device's registers, in as few requests as it accepts."""

from collections.abc import Iterable

from plantmrv.clock import SECOND
from plantmrv.ingest.modbus.devices import Device
from plantmrv.ingest.modbus.link import Link, Refused
from plantmrv.ingest.modbus.registers import NoValue, Span
from plantmrv.ingest.modbus.requests import plan

BAD_RANGE = (2, 3)  # the exceptions with which devices refuse an address or a length


class Answer(dict[tuple[int, int], int]):
    """A device's words. Asking for one that was refused raises NoValue."""

    def __init__(self) -> None:
        super().__init__()
        self.refusals: dict[Span, str] = {}

    def __missing__(self, key: tuple[int, int]) -> int:
        raise NoValue(next(reason for span, reason in self.refusals.items() if key in span.places()))


class Reader:
    def __init__(self, device: Device, link: Link, spans: Iterable[Span]) -> None:
        self._device, self._link = device, link
        self._requests = plan(spans, device.layout.limits)

    async def read(self, timeout: float) -> Answer:
        """Raises NoAnswer. A joint request that is refused is split for good, so one bad address spoils no other."""
        answer, layout, waiting = Answer(), self._device.layout, list(self._requests)
        while waiting:
            span = waiting.pop(0)
            try:
                words = await self._link.read(
                    self._device.instrument.unit_id, span, timeout, layout.pause / SECOND, layout.limits.align
                )
                answer.update(zip(span.places(), words, strict=True))
            except Refused as refusal:
                if refusal.code in BAD_RANGE and len(self._requests[span]) > 1:
                    parts = self._requests.pop(span)
                    self._requests |= {part: [part] for part in parts}
                    waiting += parts
                else:
                    answer.refusals[span] = f"the device refuses {refusal}"
        return answer

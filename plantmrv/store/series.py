"""What the pipeline asks of a series store."""

from collections.abc import Mapping
from typing import NamedTuple, Protocol

from plantmrv.store.readings import Readings

ChannelDay = tuple[str, int]  # the day is a UTC day, counted from 1970


class Refusal(NamedTuple):
    channel: str
    readings: Readings
    reason: str


class SeriesStore(Protocol):
    """Any method may raise StoreUnavailable."""

    def check(self) -> None:
        """Find out within seconds whether the store answers."""

    def write(self, batch: Mapping[str, Readings]) -> list[Refusal]:
        """Store ordered readings by channel. Writing them again changes nothing. Returns what was refused for good."""

    def revisions(self) -> dict[ChannelDay, int]:
        """For each day that holds readings, a number that changes once a write to it can be read."""

    def read(self, channel: str, day: int) -> Readings: ...

    def release(self, sealed: Mapping[ChannelDay, int]) -> None:
        """These revisions are sealed. The store may drop them, and must keep anything written since."""

    def close(self) -> None: ...

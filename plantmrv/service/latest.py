"""A channel's newest load or sealed reading, found without reading its history."""

from functools import lru_cache
from pathlib import Path

from plantmrv.store.records import Load
from plantmrv.store.segments import DamagedSegment, Segment, SegmentFiles
from plantmrv.store.storage import Storage


def latest_in_ledger(storage: Storage, channel: str, kind: str) -> dict[str, tuple[int, float]]:
    """The time and value under the channel's name, or nothing."""
    view = storage.ledger.view()
    if kind == "load":
        entry = view.greatest(Load.KIND, channel, "time")
        return {channel: (entry.body["time"], entry.body["net"])} if entry else {}
    entry = view.greatest(Segment.KIND, channel, "last")
    if entry is None or entry.body["last"] <= storage.journal.latest().get(channel, (0,))[0]:
        return {}
    try:
        return {channel: (entry.body["last"], _last_value(storage.segments.folder, Segment.from_entry(entry)))}
    except DamagedSegment:
        return {}


@lru_cache(1024)
def _last_value(folder: Path, segment: Segment) -> float:
    return float(SegmentFiles(folder).read(segment).values[-1])

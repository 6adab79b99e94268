"""Notice when InfluxDB no longer holds a day as it was sealed. The figures keep to the segments either way."""

from collections import Counter

from plantmrv import clock
from plantmrv.pipeline.pacing import next_slice
from plantmrv.store.influx import Fingerprint, InfluxStore
from plantmrv.store.readings import Readings
from plantmrv.store.records import Notice
from plantmrv.store.series import ChannelDay
from plantmrv.store.storage import Storage

EMPTY = Fingerprint(0, 0.0)


def _job(storage: Storage) -> str:
    return f"fingerprints {storage.series_name}"


def read_for_sealing(storage: Storage, channel: str, day: int) -> Readings:
    """A day of the series store. Of InfluxDB, what it looked like is noted for `look_for_edits`."""
    if not isinstance(storage.series, InfluxStore):
        return storage.series.read(channel, day)
    return _inspect(storage, storage.series, (channel, day))


def look_for_edits(storage: Storage) -> None:
    store, job = storage.series, _job(storage)
    if not isinstance(store, InfluxStore) or not (known := storage.cache.marks(job)):
        return
    points = Counter[int]()
    for (_, day), (_, count, _) in known.items():
        points[day] += count
    days = next_slice(storage.cache, job, points)
    found = store.fingerprints(range(max(days.start, min(points)), days.stop))
    changed = [key for key, (_, *seen) in known.items() if key[1] in days and found.get(key, EMPTY) != tuple(seen)]
    # A day whose revision went too was dropped by the database's retention, which is no edit.
    kept = store.revisions() if changed else {}
    for key in changed:
        if key in kept:
            _inspect(storage, store, key, found.get(key, EMPTY))
    storage.cache.mark(job, {key: (0, *EMPTY) for key in changed if key not in kept and key not in found})


def _inspect(storage: Storage, store: InfluxStore, key: ChannelDay, seen: Fingerprint | None = None) -> Readings:
    (channel, day), job = key, _job(storage)
    # Asked before reading, so that a late write which another process sees first does not look like a loss.
    had = (storage.cache.one_mark(job, key) or (0,))[0]
    own, foreign = store.inspect(channel, day)
    gone = max(0, had - len(own))
    if foreign or gone:
        changes = [f"{foreign} point(s) were edited or added by something else"] if foreign else []
        changes += [f"{gone - foreign} sealed point(s) were deleted"] if gone > foreign else []
        message = f"In InfluxDB, {' and '.join(changes)}. The figures use only what plantmrv collected."
        notice = Notice(channel, "series-edited", "warning", message, day * clock.DAY, (day + 1) * clock.DAY)
        storage.ledger.append([notice.draft()])
    # Added up in order, as InfluxDB does. Should its sum differ all the same, that costs one more reading of the day.
    seen = seen or Fingerprint(len(own), float(own.values.cumsum()[-1]) if len(own) else 0.0)
    storage.cache.mark(job, {key: (max(had, len(own)), *seen)})
    return own

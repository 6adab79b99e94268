"""Drain the journal. Both targets take a repeat without harm, so a crash at any point loses nothing."""

from plantmrv import clock
from plantmrv.store.journal import Rejected
from plantmrv.store.series import Refusal
from plantmrv.store.storage import Storage

COLLECTOR = "collector"


def forward(storage: Storage) -> None:
    """Raises StoreUnavailable with the backlog intact."""
    journal = storage.journal
    with storage.lock("forward"):
        last, drafts = journal.oldest_records()
        while drafts:
            storage.ledger.append(drafts, COLLECTOR)
            journal.drop_records(last)
            last, drafts = journal.oldest_records()
        # Only what waited at the start, so that a busy collector cannot keep this going for ever.
        newest, last = journal.newest_reading_id(), 0
        while last < newest:
            last, batch = journal.oldest_readings()
            refusals = storage.series.write(batch)
            journal.drop_readings(last, [_kept_aside(refusal) for refusal in refusals])


def _kept_aside(refusal: Refusal) -> Rejected:
    pairs = zip(refusal.readings.times.tolist(), refusal.readings.values.tolist(), strict=True)
    table = "".join(f"{clock.iso(time)},{value!r}\n" for time, value in pairs)
    return Rejected(clock.now(), refusal.channel, "series store", refusal.reason, table.encode())

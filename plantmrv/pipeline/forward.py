"""Drain the journal. Every target takes a repeat without harm, so a crash or a second drainer loses nothing."""

from plantmrv import clock
from plantmrv.findings import Severity
from plantmrv.store.journal import Rejected
from plantmrv.store.records import Notice
from plantmrv.store.rejections import STORE, RejectedDay
from plantmrv.store.series import Refusal
from plantmrv.store.storage import USED_STORES, Storage

COLLECTOR = "collector"  # the author of what this folder's collector puts in the ledger


def forward(storage: Storage) -> None:
    """Raises StoreUnavailable with the backlog intact."""
    forward_records(storage)
    forward_readings(storage)


def forward_records(storage: Storage) -> None:
    """Into this folder's ledger, which needs no server."""
    journal, today = storage.journal, clock.now() // clock.DAY
    last, drafts = journal.oldest_records()
    while drafts:
        storage.ledger.append(drafts, COLLECTOR)
        journal.drop_records(last)
        last, drafts = journal.oldest_records()
    for day in journal.rejections.changed_days():
        # While the day lasts, only when its count has doubled: a broken device must not flood the ledger.
        if day.day < today or day.events >= 2 * day.noted or day.replayed + day.dropped == day.total:
            storage.ledger.append([_rejection_notice(day, day.day >= today).draft()], COLLECTOR)
            journal.rejections.mark_noted(day)


def forward_readings(storage: Storage) -> None:
    # Only what waited at the start, so that a busy collector cannot keep this going for ever.
    newest = storage.journal.newest_reading_id()
    while 0 < forward_oldest(storage) < newest:
        pass


def forward_oldest(storage: Storage) -> int:
    """One stretch of the backlog. Returns the journal's id for its end, or 0 if nothing waited."""
    last, batch = storage.journal.oldest_readings()
    if last:
        refused = [_kept_aside(refusal) for refusal in storage.series.write(batch)]
        storage.journal.drop_readings(last, refused, {USED_STORES + storage.series_name: f"{clock.now()} {last}"})
    return last


def _kept_aside(refusal: Refusal) -> Rejected:
    pairs = zip(refusal.readings.times.tolist(), refusal.readings.values.tolist(), strict=True)
    table = "".join(f"{clock.iso(time)},{value!r}\n" for time, value in pairs)
    return Rejected(clock.now(), refusal.channel, STORE, refusal.reason, table.encode())


def _rejection_notice(day: RejectedDay, is_open: bool) -> Notice:
    """A later notice for the same day has the same start, and so replaces the earlier as a finding."""
    severity: Severity = "info" if day.replayed == day.total else "warning"
    count = f"At least {day.total}" if is_open and severity == "warning" else day.total
    message = f"{count} message(s) were kept aside, the first because: {day.reason}."
    if day.replayed:
        message += f" {day.replayed} of them were replayed and count."
    if day.dropped:
        message += f" {day.dropped} of them were deleted."
    return Notice(day.subject, "rejected", severity, message, day.first, (day.day + 1) * clock.DAY)

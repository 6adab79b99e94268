"""The quantity on receipts in a period."""

from plantmrv.errors import InputError
from plantmrv.pipeline.snapshot import Snapshot
from plantmrv.pipeline.totals import Total
from plantmrv.store.records import Receipt
from plantmrv.units import Quantity, Unit, parse_unit


def receipts_total(snapshot: Snapshot, name: str, unit: Unit, start: int, end: int) -> Total:
    """A receipt across the period's edge is split by time in `measured`, out of `low` and whole in `high`."""
    measured = low = high = 0.0
    count = 0
    for receipt in snapshot.records(Receipt, name):
        share = (min(receipt.end, end) - max(receipt.start, start)) / (receipt.end - receipt.start)
        if share <= 0:
            continue
        try:
            quantity = Quantity(receipt.quantity, parse_unit(receipt.unit)).to(unit)
        except InputError as error:
            raise InputError(f"Receipt {receipt.id} for {name}: {error}") from None
        measured, low, high = measured + quantity * share, low + quantity * (share == 1), high + quantity
        count += 1
    return Total(unit, measured, low, high, count, float(count > 0), [], snapshot.config.timezone)

"""Sources that give rows, not one figure: each dated sample, or a table kept as log records."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any, TypeVar

from plantmrv import clock
from plantmrv.calc.declaration import Parameter
from plantmrv.calc.expr import Input
from plantmrv.calc.values import Row, Value, checked
from plantmrv.config.base import Section, validate
from plantmrv.errors import InputError, suggest
from plantmrv.pipeline.snapshot import Snapshot
from plantmrv.pipeline.sources import Source, Target
from plantmrv.pipeline.window import Window
from plantmrv.store.records import LogRecord, Sample
from plantmrv.units import Quantity, parse_unit

R = TypeVar("R", Sample, LogRecord)


class SampleKeys(Section):
    samples: str


class RecordKeys(Section):
    records: str


def bind_rows(target: Target, raw: dict[str, Any]) -> Source:
    key = "samples" if target.parameter.dated else "records"
    if key not in raw:
        raise InputError(f"{target.label} is written out, or comes from {{{key}: NAME}}.")
    if target.parameter.dated:
        return _dated_samples(target, validate(SampleKeys, raw).samples)
    return _recorded_table(target, validate(RecordKeys, raw).records)


def _dated_samples(target: Target, series: str) -> Source:
    """Every sample, of any year: one after a window's end can still fail the time before it."""
    columns = {column.symbol: column for column in target.parameter.columns} | {"": target.parameter}

    def value(snapshot: Snapshot, window: Window) -> Value:
        samples = [sample for sample in snapshot.records(Sample, series) if sample.time <= snapshot.now]
        if not samples:
            raise target.missing(window, f"there are no samples of {series}")
        return snapshot.remember(("dated", series), lambda: _rows(snapshot, samples, columns, "samples"))

    return value


def _recorded_table(target: Target, name: str) -> Source:
    """Records of one time and id make a row, and each one's item names its column."""
    columns = {each.symbol: each for each in target.parameter.columns if each.kind == "number" and not each.per}

    def value(snapshot: Snapshot, window: Window) -> Value:
        records = snapshot.records(LogRecord, name)
        own = [record for record in records if window.start <= record.time < window.end]
        if not records or (window.whole and not own):
            raise target.missing(window, f"there are no records of {name} then; for none, record a row of zeros")
        return list(_rows(snapshot, own, columns, "records", window.label))

    return value


def _rows(
    snapshot: Snapshot, records: Iterable[R], columns: dict[str, Parameter], kind: str, period: str = ""
) -> list[Row]:
    rows: dict[tuple[int, str], Row] = defaultdict(dict)
    for record in sorted(records, key=lambda each: (each.time, each.id)):
        day = clock.local(record.time, snapshot.config.timezone).date()
        name = f"{day} {record.id}".strip()
        row, key = rows[record.time, record.id], "_".join(record.item.replace("-", " ").split()).lower()
        column = next((each for symbol, each in columns.items() if symbol.lower() == key), None)
        try:
            if column is None:
                raise InputError(
                    f"'{record.item}' is not one of its items.{suggest(record.item, filter(None, columns))}"
                )
            if column.symbol in row:
                raise InputError(f"there are two values for {column.symbol}. Give each row its own id.")
            quantity = checked(column, Quantity(record.value, parse_unit(record.unit)))
        except InputError as error:
            raise InputError(f"In the {kind} of {record.subject}, {name}: {error}") from None
        row |= {"name": name, "time": record.time}
        row[column.symbol] = Input(
            column.label(name),
            quantity.unit,
            quantity.value,
            meaning=column.meaning,
            source=f"{kind} of {record.subject}",
            origin="monitored",
            period=period,
            evidence={kind: record.subject, "start": record.time, "end": record.time + 1},
        )
    return list(rows.values())

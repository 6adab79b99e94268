"""`{records: NAME}`: the plant's own log entries, summed for an amount and averaged otherwise."""

import math
from collections import defaultdict
from typing import Any

from plantmrv.calc.expr import Input
from plantmrv.calc.values import Value, checked
from plantmrv.config.base import Section, validate
from plantmrv.errors import InputError
from plantmrv.pipeline.snapshot import Snapshot
from plantmrv.pipeline.sources import Source, Target
from plantmrv.pipeline.totals import Total
from plantmrv.pipeline.window import Window
from plantmrv.store.records import LogRecord
from plantmrv.units import Quantity, parse_unit

KEY = "records"


class Keys(Section):
    records: str


def bind(target: Target, raw: dict[str, Any]) -> Source:
    name = validate(Keys, raw).records
    if target.parameter.kind != "number":
        raise InputError(f"{target.parameter.symbol} is not a number, so no record can give it.", (KEY,))

    def value(snapshot: Snapshot, window: Window) -> Value:
        by_item: dict[str, list[LogRecord]] = defaultdict(list)
        for record in snapshot.records(LogRecord, name):
            by_item[record.item].append(record)
        if not target.wants_all_items:
            records = by_item.get(target.item) or by_item[""]
            if found := _input(target, name, records, window, target.item):
                return found
        elif "" not in by_item:
            inputs = {item: _input(target, name, records, window, item) for item, records in by_item.items()}
            if any(inputs.values()):
                return {item: found for item, found in inputs.items() if found}
        which = f" that name their {target.parameter.per}" if target.parameter.per else ""
        raise target.missing(window, f"there are no records of {name}{which} then; for none, record a 0")

    return value


def _input(target: Target, name: str, records: list[LogRecord], window: Window, item: str) -> Input | None:
    adds_up = target.parameter.accumulates
    own = [record for record in records if window.start <= record.time < window.end]
    if not records or (window.whole and not own):
        return None
    # Until a year has its first record, an amount is nil so far and a mean is the nearest one known.
    counted = own or [min(records, key=lambda record: abs(record.time - window.end))]
    try:
        quantities = [checked(target.parameter, Quantity(each.value, parse_unit(each.unit))) for each in counted]
        unit = quantities[0].unit
        figure = math.fsum(quantity.to(unit) for quantity in quantities)
    except InputError as error:
        raise InputError(f"A record of {name} for {window.label}: {error}") from None
    figure = figure * bool(own) if adds_up else figure / len(counted)
    source = f"{'sum' if adds_up else 'mean'} of {len(own if adds_up else counted)} records of {name}"
    return target.monitored(Total(unit, figure, figure, figure, len(own), 1.0), window, source, item, records=name)

"""`{receipts: NAME}`: the quantity on receipts, over their own billing dates."""

from typing import Any

from plantmrv.calc.values import Value, declared_unit
from plantmrv.config.base import Section, validate
from plantmrv.errors import InputError
from plantmrv.pipeline.receipts import receipts_total
from plantmrv.pipeline.snapshot import Snapshot
from plantmrv.pipeline.sources import Source, Target
from plantmrv.pipeline.window import Window
from plantmrv.store.records import Receipt
from plantmrv.units import parse_unit

KEY = "receipts"


class Keys(Section):
    receipts: str


def bind(target: Target, raw: dict[str, Any]) -> Source:
    name = validate(Keys, raw).receipts
    if not target.parameter.accumulates:
        raise InputError(f"receipts give an amount, which {target.parameter.symbol} is not.", (KEY,))
    if target.wants_all_items:
        raise InputError(f"name the {target.parameter.per}, as in {{{name}: {{receipts: {name}}}}}.", (KEY,))

    def value(snapshot: Snapshot, window: Window) -> Value:
        receipts = snapshot.records(Receipt, name)
        if not receipts:
            raise target.missing(window, f"there are no receipts for {name}")
        unit = declared_unit(target.parameter, parse_unit(receipts[0].unit))
        figure = receipts_total(snapshot, name, unit, window.start, window.end)
        if window.whole and not figure.readings:
            raise target.missing(
                window, f"there are no receipts for {name} then. If that is right, state it with `yearly`"
            )
        return target.monitored(figure, window, f"{figure.readings} receipts for {name}", receipts=name)

    return value

"""Loads of a material that the plant file picks up nowhere, whose emissions would otherwise count as zero."""

from collections import defaultdict
from typing import Any

from plantmrv.calc.declaration import Methodology, Parameter
from plantmrv.calc.values import Value, inputs_in
from plantmrv.findings import Finding, Severity
from plantmrv.pipeline.snapshot import Snapshot
from plantmrv.pipeline.sources import Source
from plantmrv.pipeline.totals import loads_between
from plantmrv.pipeline.window import Window

ALL = ""


def watching_materials(
    methodology: Methodology, parameter: Parameter, entries: dict[str, Any], source: Source
) -> Source:
    """The source of a parameter that must cover every load, with a finding for each material that it leaves out."""
    own = _materials(entries[parameter.symbol])
    is_table = parameter.kind == "table"
    # Another amount, such as residue leaving over the same weighbridge, accounts for its material.
    siblings = [] if is_table else [raw for key, raw in entries.items() if methodology.parameter(key).kind != "table"]
    elsewhere = _materials(siblings)
    taken = {channel: names | (elsewhere[channel] - {ALL}) for channel, names in own.items() if ALL not in names}
    severity: Severity = "warning" if is_table else "blocking"  # a row may cover a material by its fuel

    def value(snapshot: Snapshot, window: Window) -> Value | None:
        found = source(snapshot, window)
        for channel, names in taken.items():
            loads = loads_between(snapshot, channel, window.year_start, window.end)
            node = next((node for node in inputs_in(found) if node.evidence.get("channel") == channel), None)
            if node is None:  # `yearly` gives this year another source
                continue
            for material in sorted({load.ticket.material for load in loads} - names):
                what = f"loads of {material}" if material else "loads that name no material"
                message = f"{channel} has {what}, which {parameter.symbol} leaves out. Their emissions are not counted."
                subject = f"{parameter.symbol} {channel} {material}".strip()
                node.findings += (
                    Finding("material-left-out", subject, severity, message, window.year_start, window.end),
                )
        return found

    return value if taken else source


def _materials(raw: object) -> dict[str, set[str]]:
    """By channel, the materials that an entry takes from it."""
    found: dict[str, set[str]] = defaultdict(set)
    if isinstance(raw, dict) and isinstance(raw.get("channel"), str):
        found[raw["channel"]].add(str(raw.get("material") or ALL))
    elif isinstance(raw, dict | list):
        for inner in raw.values() if isinstance(raw, dict) else raw:
            for channel, names in _materials(inner).items():
                found[channel] |= names
    return found

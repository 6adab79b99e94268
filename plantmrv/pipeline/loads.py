"""Weighbridge tickets as loads: each truck once, whatever was delivered twice."""

from collections import defaultdict
from dataclasses import dataclass

from plantmrv.clock import DAY
from plantmrv.findings import Finding
from plantmrv.pipeline.snapshot import Snapshot
from plantmrv.store.records import Load

REUSE_AFTER = 180 * DAY  # many weighbridges start their ticket numbers again each year


@dataclass(frozen=True)
class CountedLoad:
    ticket: Load
    measured: float
    low: float
    high: float


def counted_loads(snapshot: Snapshot, channel: str) -> tuple[list[CountedLoad], list[Finding]]:
    """The channel's loads in order of time."""
    return snapshot.remember(("loads", channel), lambda: _count(snapshot, channel))


def _count(snapshot: Snapshot, channel: str) -> tuple[list[CountedLoad], list[Finding]]:
    by_id: dict[str, list[list[Load]]] = defaultdict(list)
    for load in sorted(snapshot.records(Load, channel), key=lambda load: (load.time, load.net, load.material)):
        groups = by_id[load.id]
        if groups and (load.time - groups[-1][0].time < REUSE_AFTER or load.net == groups[-1][0].net):
            groups[-1].append(load)
        else:
            groups.append([load])
    counted, findings = [], []
    for group in (group for groups in by_id.values() for group in groups):
        first = group[0]
        versions = list({(load.net, load.material): load for load in reversed(group)}.values())[::-1]
        if len(versions) == 1:
            counted.append(CountedLoad(first, first.net, first.net, first.net))
            continue
        # It may be one truck entered twice or several trucks under one number: the bounds cover both.
        least = min(load.net for load in versions) if len({load.material for load in versions}) == 1 else 0.0
        for load in versions:
            is_first = (load.net, load.material) == (first.net, first.material)
            counted.append(CountedLoad(load, load.net * is_first, least * is_first, load.net))
        message = f"Ticket {first.id} appears with {len(versions)} different contents. The bounds cover them all."
        findings.append(Finding("ticket-conflict", channel, "warning", message, first.time, group[-1].time + 1))
    return sorted(counted, key=lambda load: load.ticket.time), findings

"""One event in two imports: overlapping exports, or the same data saved with other columns, units or precision."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

from plantmrv.clock import MINUTE
from plantmrv.units import parse_unit

GENERATED = "auto-"  # begins an id that an import made up


def given_id(id_: str) -> str:
    """The id that a person gave, however a spreadsheet rewrote it: 01001, 1,001 and 1001.0 are one."""
    if id_.startswith(GENERATED):
        return ""
    if number := re.fullmatch(r"(\d+|\d{1,3}(?:[,.' ]\d{3})+)(?:\.0)?", id_):
        id_ = re.sub(r"\D", "", number[1])
    return id_.casefold().lstrip("0") or id_[:1]


def amount_key(value: float, unit: str = "") -> str:
    """The same for 58 % and 0.58."""
    parsed = parse_unit(unit)
    return f"{value * parsed.scale + parsed.offset + 0.0:.11g} {parsed.dimension}"


@dataclass(frozen=True)
class Trace:
    """What tells one event of a subject from another."""

    time: int
    amount: str
    id: str = ""
    item: str = ""
    details: tuple[str, ...] = ()  # a file may leave any of them out
    leeway: int = MINUTE  # how far the times of one id may differ

    @property
    def slot(self) -> tuple[str, str, int] | None:
        """Two versions of one numbered event share this."""
        return (given_id(self.id), self.item.casefold(), self.time) if given_id(self.id) else None

    def agrees_with(self, other: "Trace") -> bool:
        if any(a and b and a.casefold() != b.casefold() for a, b in zip(self.details, other.details, strict=True)):
            return False
        if given_id(self.id) and given_id(other.id):
            return given_id(self.id) == given_id(other.id) and abs(self.time - other.time) < self.leeway
        # A spreadsheet drops the seconds when it saves a CSV file again.
        return self.time in (other.time, other.time // MINUTE * MINUTE) or other.time == self.time // MINUTE * MINUTE


_KEYS: tuple[Callable[[Trace], object], ...] = (  # the surest first
    lambda trace: trace,
    lambda trace: (trace.amount, trace.item.casefold(), given_id(trace.id) or trace.time),
    lambda trace: (trace.amount, trace.item.casefold(), trace.time // MINUTE),
)


class Register:
    def __init__(self, traces: Iterable[Trace] = ()) -> None:
        self._traces: list[Trace] = []
        self._indexes: list[dict[object, list[int]]] = [defaultdict(list) for _ in _KEYS]
        for trace in traces:
            self.add(trace)

    def add(self, trace: Trace) -> None:
        self._traces.append(trace)
        self._index(len(self._traces) - 1)

    def update(self, position: int, trace: Trace) -> None:
        if trace != self._traces[position]:
            self._traces[position] = trace
            self._index(position)

    def _index(self, position: int) -> None:
        for key, index in zip(_KEYS, self._indexes, strict=True):
            index[key(self._traces[position])].append(position)

    def match(self, batch: Sequence[Trace]) -> dict[int, int]:
        """Positions in the batch to positions here, one to one: two equal trucks stay two."""
        twins: dict[int, int] = {}
        taken: set[int] = set()
        for key, index in zip(_KEYS, self._indexes, strict=True):
            for position, trace in enumerate(batch):
                if position in twins:
                    continue
                free = (n for n in index.get(key(trace), ()) if n not in taken and trace.agrees_with(self._traces[n]))
                if (twin := next(free, None)) is not None:
                    twins[position] = twin
                    taken.add(twin)
        return twins

"""A screened channel: consecutive spans of time, each with what passed in it and how well that is known."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from plantmrv.findings import Finding
from plantmrv.store.readings import Times, Values

GOOD = 0
BRIDGED = 1  # the amount is known, but not when in the span it passed
UNKNOWN = 2  # the bounds are the channel's limits


@dataclass(frozen=True)
class Amounts:
    measured: float
    low: float
    high: float
    covered: float  # milliseconds with good readings
    weight: float  # milliseconds that `measured` speaks for


@dataclass
class Spans:
    """Amounts are in the channel's total unit; for a level, in value × milliseconds."""

    edges: Times  # one more than there are spans, or none
    measured: Values
    low: Values
    high: Values
    quality: NDArray[np.int8]
    floor: float  # the least and the most that can pass in a millisecond that nothing covers
    ceiling: float
    findings: list[Finding] = field(default_factory=list)
    speaks: NDArray[np.bool_] | None = None  # for a level: the spans that have a measured value

    def between(self, start: int, end: int) -> Amounts:
        first = max(int(np.searchsorted(self.edges, start, "right")) - 1, 0)
        last = max(min(int(np.searchsorted(self.edges, end, "left")), len(self.measured)), first)
        which = slice(first, last)
        begins, ends = self.edges[first:last], self.edges[first + 1 : last + 1]
        overlap = np.minimum(ends, end) - np.maximum(begins, start)
        share = overlap / (ends - begins)
        straddles = (self.quality[which] == BRIDGED) & (share < 1)
        uncovered = end - start - int(overlap.sum())
        return Amounts(
            measured=float((self.measured[which] * share).sum()),
            low=float((self.low[which] * np.where(straddles, 0, share)).sum()) + self.floor * uncovered,
            high=float((self.high[which] * np.where(straddles, 1, share)).sum()) + self.ceiling * uncovered,
            covered=float(overlap[self.quality[which] == GOOD].sum()),
            weight=float((overlap if self.speaks is None else overlap[self.speaks[which]]).sum()),
        )

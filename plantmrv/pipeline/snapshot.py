"""All that a figure is worked out from, held still: the plant file, the ledger, the series and the time."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from datetime import date, datetime
from typing import Any, TypeVar

from plantmrv import clock
from plantmrv.config.plant import PlantConfig
from plantmrv.findings import Finding
from plantmrv.pipeline.series import Series
from plantmrv.store.ledger import LedgerView
from plantmrv.store.records import Record

T = TypeVar("T")
R = TypeVar("R", bound=Record)


@dataclass
class Snapshot:
    config: PlantConfig
    ledger: LedgerView
    series: Series
    now: int
    notices: list[Finding] = field(default_factory=list)  # about collection, not about stored data
    _memory: dict[Hashable, Any] = field(default_factory=dict, init=False)

    def remember(self, key: Hashable, work: Callable[[], T]) -> T:
        """Do a piece of work once for this snapshot."""
        if key not in self._memory:
            self._memory[key] = work()
        result: T = self._memory[key]
        return result

    def records(self, kind: type[R], subject: str | None = None) -> list[R]:
        return self.remember(("records", kind.KIND, subject), lambda: kind.read(self.ledger, subject))

    def instant(self, moment: date | datetime) -> int:
        return clock.instant(moment, self.config.timezone)

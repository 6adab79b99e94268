"""A view of the plant, worked out in the background and shared by all who look."""

import logging
import math
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Generic, TypeVar

from plantmrv.plant import Plant

log = logging.getLogger(__name__)
V = TypeVar("V")
TICK_SECONDS = 0.25
IDLE = 15  # times as long between refreshes while nobody looks
REST = 4  # times the work's own length, so that collectors and pages keep most of the processor


class NotReady(Exception):
    """Another thread is still making the first view."""


class Board(Generic[V]):
    def __init__(self, plant: Plant, work: Callable[[Plant], V], seconds: float) -> None:
        """While somebody looks, the view is made again every `seconds`, and whenever the ledger grows."""
        self._plant, self._work, self._seconds = plant, work, seconds
        self._lock = threading.RLock()
        self._view: V | None = None
        self._seq = 0
        self._cost = 0.0
        self._made = self._asked = -math.inf

    def view(self, *, watching: bool = True, patience: float = -1) -> V:
        """Waits only for the very first one: by default for as long as it takes, or else `patience` seconds."""
        if watching:
            self._asked = time.monotonic()
        if (view := self._view) is not None:
            return view
        if not self._lock.acquire(timeout=patience):
            raise NotReady
        try:
            return self.refresh() if self._view is None else self._view
        finally:
            self._lock.release()

    def refresh(self) -> V:
        with self._lock:
            began, self._seq = time.monotonic(), self._plant.storage.ledger.head()[0]
            try:
                self._view = self._work(self._plant)
            finally:
                self._made = time.monotonic()
                # A first run fills caches for minutes, and says nothing about the next.
                self._cost = min(self._made - began, self._seconds)
            return self._view

    def _is_due(self) -> bool:
        age = time.monotonic() - self._made
        if age < REST * self._cost:
            return False
        if time.monotonic() - self._asked > 5 * self._seconds:
            return age > IDLE * self._seconds
        return age > self._seconds or self._plant.storage.ledger.head()[0] != self._seq

    @contextmanager
    def refreshing(self, *, at_once: bool = False) -> Iterator[None]:
        """Unless `at_once`, no work is done until somebody first looks."""
        stopping = threading.Event()

        def run() -> None:
            logged = ""
            while not stopping.wait(TICK_SECONDS):
                try:
                    with self._lock:
                        if (at_once or self._view is not None) and self._is_due():
                            self.refresh()
                            logged = ""
                except Exception as error:  # the last view stays, and shows its age
                    if logged != (logged := repr(error)):
                        log.exception("The figures could not be brought up to date.")

        thread = threading.Thread(target=run, name="board", daemon=True)
        thread.start()
        try:
            yield
        finally:
            stopping.set()
            thread.join()

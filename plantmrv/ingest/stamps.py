"""The time that readings are stamped with: the system's, except that it does not run backwards."""

import threading
import time
from collections.abc import Callable

from plantmrv import clock

STEP = 2 * clock.SECOND  # a smaller change is ordinary adjustment
LONGEST_LEAD = clock.DAY  # stamps further ahead of a credible clock than this were the wrong ones
SLOWING = 0.1  # stamps that are ahead run this much slower, until the system clock has caught up


def _ticks() -> float:
    return time.monotonic() * clock.SECOND


class Stamper:
    def __init__(self, last_stamp: int, stepped: Callable[[int, int], object]) -> None:
        """`last_stamp` is from before a restart. `stepped` gets the times before and after each step of the clock."""
        self._stepped, self._lock = stepped, threading.Lock()
        self._ticks, self._system = _ticks(), clock.now()
        self._stamp = float(last_stamp)
        if last_stamp - self._system > STEP:
            stepped(last_stamp, self._system)

    def now(self) -> int:
        with self._lock:
            ticks, system = _ticks(), clock.now()
            if _ticks() - ticks > STEP / 2:  # the process was paused between the two readings
                ticks, system = _ticks(), clock.now()
            elapsed = ticks - self._ticks
            if abs(system - self._system - elapsed) > STEP:
                self._stepped(round(self._system + elapsed), system)
            if system < clock.EARLIEST <= self._stamp:
                self._stamp += elapsed
            elif self._stamp - system > LONGEST_LEAD:
                self._stamp = system
            else:
                self._stamp = max(system, self._stamp + elapsed * (1 - SLOWING))
            self._ticks, self._system = ticks, system
            return int(self._stamp)

"""Keep a sweep over the whole history from slowing every command down."""

import time
from collections.abc import Iterator
from contextlib import contextmanager

from plantmrv import clock
from plantmrv.store.cache import Cache

CHEAP = 2 * clock.SECOND  # a sweep that took less is done every time
REST_FACTOR = 200  # any other takes at most this share of the time


def is_due(cache: Cache, sweep: str) -> bool:
    ended, took = cache.marks("sweeps").get((sweep, 0), (0, 0))
    return bool(took < CHEAP or not 0 <= clock.now() - ended < took * REST_FACTOR)


@contextmanager
def timed(cache: Cache, sweep: str) -> Iterator[None]:
    began = time.monotonic()
    try:
        yield
    finally:
        cache.mark("sweeps", {(sweep, 0): (clock.now(), (time.monotonic() - began) * clock.SECOND)})

"""Group commit: one thread writes what the collectors hand in, and tells them once it is on disk."""

import logging
import queue
import sqlite3
import threading
from collections.abc import Callable

from plantmrv.store.journal import Batch, Journal

log = logging.getLogger(__name__)
MAX_WAITING = 20_000
RETRY_SECONDS = 1.0
Submission = tuple[Batch, Callable[[], object] | None]


class JournalWriter:
    def __init__(self, journal: Journal) -> None:
        self._journal = journal
        self._queue: queue.Queue[Submission | None] = queue.Queue(MAX_WAITING)
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._run, name="journal", daemon=True)

    def start(self) -> None:
        self._thread.start()

    def submit(self, batch: Batch, committed: Callable[[], object] | None = None) -> None:
        """`committed` is called from the writer's thread, in order of submission."""
        self._queue.put((batch, committed))

    def stop(self) -> None:
        """Commits all that was submitted."""
        self._stopping.set()
        self._queue.put(None)
        self._thread.join()

    def _run(self) -> None:
        while True:
            group = [self._queue.get()]
            group += [self._queue.get() for _ in range(self._queue.qsize())]
            self._commit([submission for submission in group if submission])
            if None in group:
                return

    def _commit(self, group: list[Submission]) -> None:
        whole = Batch()
        for batch, _ in group:
            whole.extend(batch)
        while True:
            try:
                self._journal.commit(whole)
                break
            except sqlite3.Error as error:
                log.error("Cannot write the journal, so nothing is acknowledged: %s", error)
                if self._stopping.wait(RETRY_SECONDS):
                    return
        for _, committed in group:
            if committed:
                committed()

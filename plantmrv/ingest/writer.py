"""Group commit: what the collectors hand in is written to the journal, and they are told once it is on disk."""

import logging
import queue
import socket
import sqlite3
import threading
import time
from collections.abc import Callable, Mapping
from contextlib import suppress

from plantmrv import clock
from plantmrv.ingest.stamps import Stamper
from plantmrv.store import heartbeat
from plantmrv.store.journal import Batch, Journal, Rejected
from plantmrv.store.records import Notice
from plantmrv.store.rejections import CLOCK

log = logging.getLogger(__name__)
MAX_WAITING = 200_000  # polls kept in memory while the journal cannot be written
RETRY_SECONDS = 1.0
HEARTBEAT_SECONDS = 5.0
LAST_STAMP = "clock"
Submission = tuple[Batch, Callable[[], object] | None]


class JournalWriter:
    def __init__(self, journal: Journal, units: Mapping[str, str] | None = None) -> None:
        """`units` names the channels that are collected here, with their units."""
        self.journal, self._units = journal, dict(units or {})
        self._queue: queue.SimpleQueue[Submission | None] = queue.SimpleQueue()
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._run, name="journal", daemon=True)
        self._identity, self._started = journal.identity(), clock.now()
        self._instruments: dict[str, str | None] = {}
        self._problems: dict[str, str | None] = {}
        self._restarts, self._last_fault = 0, ""
        self._next_beat = 0.0
        self._overflow: dict[str, tuple[int, int]] = {}
        self._stamper = Stamper(int(journal.state(LAST_STAMP) or 0), self._clock_stepped)

    def start(self) -> None:
        self._thread.start()

    def stop(self) -> None:
        """Commits all that was submitted."""
        self.give_up()
        self._queue.put(None)
        self._thread.join()

    def give_up(self) -> None:
        """From now on a commit that fails is not tried again, so that a full disk cannot hold up a stop."""
        self._stopping.set()

    def now(self) -> int:
        """The time to stamp a reading with. A step of the system clock is reported, and does not reorder readings."""
        return self._stamper.now()

    def state(self, key: str) -> str | None:
        """What a committed `Batch.state` last held for `key`."""
        return self.journal.state(key)

    def note_instrument(self, name: str, problem: str | None) -> None:
        """How the latest poll went. A change is logged, and shows in `status`."""
        self._note(self._instruments, name, problem)

    def note_part(self, part: str, problem: str | None) -> None:
        """The same for a part of the collector, such as its connection to the broker."""
        self._note(self._problems, part, problem)

    def note_restart(self, part: str, error: BaseException) -> None:
        self._restarts += 1
        self._last_fault = f"{part} failed at {clock.iso(clock.now())} and was restarted: {error!r}"
        log.error("%s", self._last_fault, exc_info=error)
        self._beat_soon()

    def _note(self, notes: dict[str, str | None], name: str, problem: str | None) -> None:
        if notes.get(name, "") == problem:
            return
        if problem:
            log.warning("%s: %s", name, problem)
        elif notes.get(name):
            log.info("%s: working again", name)
        notes[name] = problem
        self._beat_soon()

    def _beat_soon(self) -> None:
        self._next_beat = 0.0
        self._queue.put((Batch(), None))

    def submit(self, batch: Batch, committed: Callable[[], object] | None = None) -> None:
        """Never blocks. `committed` is called from the writer's thread, in order of submission."""
        if self._queue.qsize() < MAX_WAITING or batch.records or batch.state or committed:
            self._queue.put((batch, committed))
            return
        for channel, moment, _ in batch.readings:
            self._overflow[channel] = (self._overflow.get(channel, (moment,))[0], moment)

    def commit(self, batch: Batch) -> bool:
        """Write in the caller's thread, waiting out a full disk. False if the service stopped first."""
        batch.state[LAST_STAMP] = str(self.now())
        while True:
            try:
                self.journal.commit(batch)
            except sqlite3.Error as error:
                self.note_part("journal", f"It cannot be written ({error}), so nothing is acknowledged.")
                if self._stopping.wait(RETRY_SECONDS):
                    return False
            else:
                if self._problems.get("journal"):
                    self.note_part("journal", None)
                return True

    def _run(self) -> None:
        running = True
        while running:
            group: list[Submission | None] = []
            with suppress(queue.Empty):
                group.append(self._queue.get(timeout=max(0.0, self._next_beat - time.monotonic())))
            group += [self._queue.get() for _ in range(self._queue.qsize())]
            running = None not in group
            try:
                self._commit_group([submission for submission in group if submission], running)
            except Exception as error:  # without this thread nothing at all would be stored
                self.note_restart("journal", error)
                self._stopping.wait(RETRY_SECONDS)

    def _commit_group(self, group: list[Submission], running: bool) -> None:
        whole = Batch()
        for batch, _ in group:
            whole.extend(batch)
        self._set_aside_unstamped(whole)
        while self._overflow:
            channel, (first, last) = self._overflow.popitem()
            message = "Readings were lost: the journal could not be written, and memory held no more."
            whole.records.append(Notice(channel, "journal-full", "warning", message, first, last + 1).draft())
        if not running or time.monotonic() >= self._next_beat:
            self._next_beat = time.monotonic() + HEARTBEAT_SECONDS
            whole.state[heartbeat.OWN] = self._heartbeat(running).model_dump_json()
        if self.commit(whole):
            for _, committed in group:
                if committed:
                    committed()

    def _set_aside_unstamped(self, batch: Batch) -> None:
        reason = "this machine's clock was not set"
        for channel, moment, value in batch.readings:
            if moment < clock.EARLIEST:
                batch.rejected.append(Rejected(moment, channel, CLOCK, reason, repr(value).encode(), True))
        batch.readings = [reading for reading in batch.readings if reading[1] >= clock.EARLIEST]

    def _heartbeat(self, running: bool) -> heartbeat.Heartbeat:
        problems = {part: problem for part, problem in self._problems.copy().items() if problem}
        if clock.now() < clock.EARLIEST:
            problems["clock"] = "This machine's clock is not set."
        return heartbeat.Heartbeat(
            collector=self._identity,
            host=socket.gethostname(),
            time=clock.now(),
            started=self._started,
            running=running,
            problems=problems,
            restarts=self._restarts,
            last_fault=self._last_fault or None,
            instruments=self._instruments.copy(),
            units=self._units,
        )

    def _clock_stepped(self, before: int, after: int) -> None:
        way = "forward" if after > before else "back"
        message = f"The collector's clock stepped {way} by {clock.duration_text(abs(after - before))}."
        log.warning("%s", message)
        first, last = sorted((before, after))
        if first < clock.EARLIEST:  # an unset clock casts no doubt on the years in between
            first = last
        notices = [Notice(name, "clock-step", "warning", message, first, last + 1) for name in self._units or ["clock"]]
        self._queue.put((Batch(records=[notice.draft() for notice in notices]), None))

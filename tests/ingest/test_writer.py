"""The journal writer, and the time that it stamps readings with."""

from types import SimpleNamespace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from plantmrv import clock
from plantmrv.ingest import stamps
from plantmrv.ingest import writer as writing
from plantmrv.ingest.stamps import Stamper
from plantmrv.ingest.writer import JournalWriter
from plantmrv.store.journal import Batch, Journal
from tests.support.collectors import START


@pytest.fixture
def machine(monkeypatch):
    """Its system clock is START plus the time that has passed plus `error`."""
    state = SimpleNamespace(passed=0, error=0)
    monkeypatch.setattr(stamps, "_ticks", lambda: state.passed)
    monkeypatch.setattr(clock, "now", lambda: START + state.passed + state.error)
    return state


def notices(journal):
    return [(draft.subject, draft.body["rule"], draft.body["start"]) for draft in journal.oldest_records()[1]]


def test_a_step_back_is_reported_and_absorbed(tmp_path, machine):
    journal = Journal(tmp_path / "journal.sqlite")
    writer = JournalWriter(journal, {"meter": "kWh"})
    assert writer.now() == START
    machine.error, machine.passed = -clock.MINUTE, 10 * clock.SECOND
    assert writer.now() == START + 9 * clock.SECOND
    writer.start()
    writer.stop()
    assert notices(journal) == [("meter", "clock-step", START - 50 * clock.SECOND)]
    assert JournalWriter(journal).now() == START + 9 * clock.SECOND  # a restart does not forget
    machine.passed = 10 * clock.MINUTE  # a tenth of which makes up the minute
    assert writer.now() == clock.now()


def test_stamps_never_go_back_and_never_lag(machine):
    @given(st.lists(st.tuples(st.integers(0, clock.HOUR), st.integers(-9 * clock.HOUR, 9 * clock.HOUR)), max_size=20))
    def check(moves):
        machine.passed = machine.error = 0
        steps, expected = [], 0
        stamper = Stamper(0, lambda *step: steps.append(step))
        last = stamper.now()
        for wait, error in moves:
            expected += abs(error - machine.error) > 2000
            machine.passed, machine.error = machine.passed + wait, error
            before, last = last, stamper.now()
            assert last >= max(before, clock.now())
        assert len(steps) == expected

    check()


def test_a_clock_that_falls_to_1970_is_ignored_and_one_that_returns_from_the_future_is_followed(machine):
    stamper = Stamper(0, lambda *_: None)
    stamper.now()
    machine.error, machine.passed = -START, 5000
    assert stamper.now() == START + 5000
    machine.error = 3650 * clock.DAY
    assert stamper.now() == clock.now()
    machine.error = 0
    assert stamper.now() == START + 5000


def test_readings_from_before_the_clock_was_set_are_kept_aside(tmp_path):
    journal = Journal(tmp_path / "journal.sqlite")
    writer = JournalWriter(journal)
    writer.submit(Batch([("meter", 12_000, 1.5), ("meter", START, 2.5)], state={"truck": "on"}))
    assert writer.state("truck") is None
    writer.start()
    writer.stop()
    assert (writer.state("truck"), journal.backlog()) == ("on", 1)
    assert [each.payload for each in journal.rejected().values()] == [b"1.5"]


def test_polls_that_memory_cannot_hold_are_reported(tmp_path, monkeypatch):
    monkeypatch.setattr(writing, "MAX_WAITING", 3)
    journal = Journal(tmp_path / "journal.sqlite")
    writer = JournalWriter(journal)
    for number in range(5):
        writer.submit(Batch([("meter", START + number, number)]))
    writer.start()
    writer.stop()
    assert (journal.backlog(), notices(journal)) == (3, [("meter", "journal-full", START + 3)])

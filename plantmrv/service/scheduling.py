"""The scheduled jobs: seal, roll up, and bring the year's parameters up to date."""

import json
import logging
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, datetime

from plantmrv import clock
from plantmrv.errors import InputError
from plantmrv.pipeline.report import project_of, report
from plantmrv.plant import Plant
from plantmrv.store.files import write_once
from plantmrv.store.journal import Batch

log = logging.getLogger(__name__)
EVERY_MINUTES = 5
YEAR_TO_DATE = "year-to-date.json"
JOBS_TIME, JOBS_PROBLEM = "jobs/time", "jobs/problem"  # journal state, for `status`


def bring_up_to_date(plant: Plant) -> None:
    snapshot = plant.snapshot()
    for finding in snapshot.notices:
        if finding.start is None:  # a fault that lasts, as opposed to one on record
            log.warning("%s", finding.message)
    for name, channel in plant.config.channels.items():
        if channel.kind != "load":
            snapshot.series.knots(name)
    if plant.config.project is None:
        return
    crediting = project_of(snapshot).crediting_period
    begun = [
        dates for dates in map(crediting.year, crediting.year_numbers) if snapshot.instant(dates[0]) < snapshot.now
    ]
    if not begun:
        return
    try:
        content = report(snapshot, *begun[-1]).as_json()
    except InputError as error:
        log.warning("The year cannot be worked out yet: %s", error)
        content = {"error": str(error)}
    write_once(plant.storage.folder / YEAR_TO_DATE, json.dumps(content, indent=1).encode())


def run_jobs(plant: Plant) -> None:
    """A failure is logged and shown in `status`, and the next run tries again."""
    state = {JOBS_PROBLEM: ""}
    try:
        bring_up_to_date(plant)
        state[JOBS_TIME] = str(clock.now())
    except Exception as error:
        log.error("The jobs failed: %s", error, exc_info=not isinstance(error, InputError | OSError | sqlite3.Error))
        state[JOBS_PROBLEM] = str(error) or repr(error)
    with suppress(sqlite3.Error):  # a full disk, which `status` sees for itself
        plant.storage.journal.commit(Batch(state=state))


@contextmanager
def scheduling(plant: Plant) -> Iterator[None]:
    from apscheduler.schedulers.background import BackgroundScheduler

    scheduler = BackgroundScheduler(timezone=UTC, job_defaults={"coalesce": True, "misfire_grace_time": None})
    scheduler.add_job(run_jobs, "interval", [plant], minutes=EVERY_MINUTES, next_run_time=datetime.now(UTC))
    scheduler.start()
    try:
        yield
    finally:
        scheduler.shutdown()

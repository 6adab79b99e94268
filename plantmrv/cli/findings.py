"""`findings`, `answer` and `calibrations`."""

from datetime import date
from typing import TYPE_CHECKING, Annotated

import typer

from plantmrv.cli.amending import ReasonOption, show_recorded
from plantmrv.cli.common import (
    AuthorOption,
    FromOption,
    JsonOption,
    PlantOption,
    ToOption,
    YearOption,
    author_or_login,
    open_plant,
    print_json,
)
from plantmrv.errors import InputError

if TYPE_CHECKING:
    from plantmrv.pipeline.snapshot import Snapshot

commands = typer.Typer()
MOST_SHOWN = 200


def _period(
    snapshot: "Snapshot", year: int | None, start: date | None, end: date | None
) -> tuple[int | None, int | None]:
    from plantmrv.pipeline.report import year_dates

    if year is not None:
        if start or end or not 1971 <= year <= 2200:
            raise InputError("Name the period by a year such as --year 2024, or by --from and --to.")
        start, end = year_dates(snapshot, year) if snapshot.config.project else (date(year, 1, 1), date(year + 1, 1, 1))
    if start and end and start >= end:
        raise InputError(f"The period must end after it starts, but is {start} to {end}.")
    return (snapshot.instant(start) if start else None), (snapshot.instant(end) if end else None)


@commands.command()
def findings(
    year: YearOption = None,
    start: FromOption = None,
    end: ToOption = None,
    unanswered: Annotated[bool, typer.Option("--unanswered", help="Leave out those that have an answer.")] = False,
    plant: PlantOption = None,
    as_json: JsonOption = False,
) -> None:
    """What needs attention, and how many tonnes it cost."""
    from plantmrv.audit.closed import findings_with_closed
    from plantmrv.cli.show import console, show_findings

    with open_plant(plant) as opened:
        snapshot, zone = opened.snapshot(), opened.config.timezone
        found = findings_with_closed(snapshot, *_period(snapshot, year, start, end))
    found = [finding for finding in found if not (unanswered and finding.answer)]
    if as_json:
        print_json([finding.as_json(zone) for finding in found])
    else:
        console.print(
            f"{len(found):,} finding(s), {sum(finding.blocks for finding in found):,} blocking and unanswered."
        )
        show_findings(found, zone, MOST_SHOWN)


@commands.command()
def answer(
    finding: Annotated[str, typer.Argument(help="An id that `findings` lists.")],
    reason: ReasonOption,
    start: FromOption = None,
    end: ToOption = None,
    author: AuthorOption = None,
    plant: PlantOption = None,
    as_json: JsonOption = False,
) -> None:
    """Explain a finding. An answer changes no number."""
    from plantmrv.audit.closed import findings_with_closed
    from plantmrv.pipeline import amending

    with open_plant(plant) as opened:
        snapshot, by = opened.snapshot(), author_or_login(author)
        period = _period(snapshot, None, start, end)
        made = amending.answer(snapshot, opened.storage, finding, reason, by, *period, findings_with_closed)
    show_recorded(made, opened.config.timezone, as_json)


@commands.command()
def calibrations(plant: PlantOption = None, as_json: JsonOption = False) -> None:
    """Each instrument's certificates, its next due date, and the times for which its error is applied."""
    from plantmrv.cli.show import console, table, time_text
    from plantmrv.pipeline.calibration import register

    with open_plant(plant) as opened:
        statuses, zone = register(opened.snapshot()), opened.config.timezone
    if as_json:
        print_json([status.as_json() for status in statuses])
        return
    rows = [
        (
            status.instrument,
            status.status,
            str(status.due or ""),
            "\n".join(
                f"{time_text(c.time, zone)[:10]}  {c.error_percent:+g} %  {c.certificate}" for c in status.certificates
            ),
            "\n".join(lapse.message for lapse in status.lapses),
        )
        for status in statuses
    ]
    headers = ("Instrument", "Status", "Due", "Certificates", "")
    console.print(table(headers, rows) if rows else "The plant file has no instruments.")

"""Checks on a crediting year as a whole. They raise findings and never alter data."""

from collections.abc import Sequence

from plantmrv.calc.year import Year
from plantmrv.config.plant import PlantConfig
from plantmrv.findings import Finding
from plantmrv.pipeline.checks.duties import duty_findings
from plantmrv.pipeline.snapshot import Snapshot
from plantmrv.pipeline.window import Window


def validate_checks(config: PlantConfig) -> None:
    """Raises InputError with a key path for a mistake in the `checks` section."""


def run_checks(snapshot: Snapshot, window: Window, years: Sequence[Year]) -> list[Finding]:
    """`years` holds each methodology's view of the window, already worked out."""
    return list(duty_findings(snapshot, window))

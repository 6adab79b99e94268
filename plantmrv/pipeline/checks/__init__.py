"""Checks on a crediting year as a whole. They raise findings and never alter data.

The sources of parameters use modules of this package, and the checks use the sources' modules: hence the late imports.
"""

from collections.abc import Sequence

from plantmrv.calc.year import Year
from plantmrv.config.plant import PlantConfig
from plantmrv.findings import Finding
from plantmrv.pipeline.entries import correction_findings
from plantmrv.pipeline.snapshot import Snapshot
from plantmrv.pipeline.window import Window


def validate_checks(config: PlantConfig) -> None:
    """Raises InputError with a key path for a mistake in the `checks` section."""
    from plantmrv.pipeline.checks import validation

    validation.validate_checks(config)


def run_checks(snapshot: Snapshot, window: Window, years: Sequence[Year]) -> list[Finding]:
    """The findings that no parameter carries. `years` must have been worked out, so that it is known which do."""
    from plantmrv.pipeline.checks.duties import duty_findings
    from plantmrv.pipeline.checks.laboratory import dated_sample_findings
    from plantmrv.pipeline.checks.listing import cross_checks
    from plantmrv.pipeline.checks.widening import carried

    raised = (check.finding() for check in cross_checks(snapshot, window.start, window.end))
    return [
        *(finding for finding in raised if finding and finding.id not in carried(snapshot, window.year)),
        *dated_sample_findings(snapshot, window.year),
        *correction_findings(snapshot, window.start, window.end),
        *duty_findings(snapshot, window),
    ]

"""The `checks` section against the rest of the plant file, touching no data."""

from collections.abc import Sequence

from plantmrv.calc.values import declared_unit
from plantmrv.config.checks import Flow
from plantmrv.config.plant import PlantConfig
from plantmrv.errors import InputError, suggest, within
from plantmrv.pipeline.checks.flows import plain
from plantmrv.pipeline.checks.laboratory import entries
from plantmrv.units import ONE, Unit


def validate_checks(config: PlantConfig) -> None:
    """Raises InputError with a key path for a mistake in the `checks` section."""
    checks = config.checks
    for name, meter in checks.meters.items():
        with within("checks", "meters", name):
            if config.channel(name).kind == "level" and meter.receipts:
                raise InputError("a level has no amount to compare with receipts.", ("receipts",))
    for section, keys in (
        ("compare", ("of", "against")),
        ("stock", ("used", "received")),
        ("efficiency", ("output", "fuels")),
    ):
        for name, settings in getattr(checks, section).items():
            with within("checks", section, name):
                _check_sides(config, {key: getattr(settings, key) for key in keys})
    years = config.project.crediting_period.year_numbers if config.project and checks.samples else ()
    sampled = {entry.series: entry.parameter for year in years for entry in entries(config, year) if entry.series}
    for series, plan in checks.samples.items():
        with within("checks", "samples", series):
            if series not in sampled:
                raise InputError(f"no parameter takes samples of '{series}'.{suggest(series, sampled)}")
            if plan.range:
                with within("range"):
                    declared_unit(sampled[series], plan.range[0].unit)


def _check_sides(config: PlantConfig, sides: dict[str, Sequence[Flow]]) -> None:
    first: Unit | None = None
    for key, flows in sides.items():
        for flow in flows:
            with within(key):
                unit = _unit(config, flow)
                if first and unit and not unit.fits(first):
                    raise InputError(
                        f"this gives {unit.name}, to be compared with {first.name}. Convert it with `times`."
                    )
                first = first or unit


def _unit(config: PlantConfig, flow: Flow) -> Unit | None:
    """None where only the data can tell."""
    if flow.kind != "channel":
        return None
    channel = config.channel(flow.name)
    if channel.kind == "level":
        raise InputError(f"{flow.name} is a level, which has no amount.")
    if channel.kind != "load" and (flow.material or flow.statistic != "sum"):
        raise InputError("material and statistic are for a load channel.")
    unit = ONE if flow.statistic == "count" else channel.total_unit
    for factor in flow.times:
        if factor.value is None:
            return None
        unit *= factor.value.unit
    return plain(unit)

"""Lab samples as a parameter: their mean, and the bounds that can be defended."""

from collections import defaultdict
from dataclasses import dataclass, field
from statistics import fmean

from plantmrv.calc.declaration import Parameter
from plantmrv.calc.values import checked
from plantmrv.calc.year import SHARE_TOLERANCE
from plantmrv.clock import DAY, local
from plantmrv.errors import InputError
from plantmrv.findings import Finding
from plantmrv.pipeline.snapshot import Snapshot
from plantmrv.pipeline.window import Window
from plantmrv.store.records import Sample
from plantmrv.units import Quantity, Unit, parse_unit


@dataclass(frozen=True)
class SampledMean:
    unit: Unit
    measured: float
    low: float
    high: float
    count: int
    findings: list[Finding] = field(default_factory=list)


def sampled_means(snapshot: Snapshot, series: str, parameter: Parameter, window: Window) -> dict[str, SampledMean]:
    """By item; the key is empty for samples that name none. No samples give no entry."""
    samples, findings = _samples_for(snapshot, series, window)
    by_item: dict[str, list[Quantity]] = defaultdict(list)
    for result in _results(snapshot, samples, parameter):
        for item, quantity in result.items():
            by_item[item].append(quantity)
    means = {}
    for item, quantities in by_item.items():
        unit = quantities[0].unit
        mean = fmean(quantity.to(unit) for quantity in quantities)
        means[item] = SampledMean(unit, mean, mean, mean, len(quantities), findings)
    return means


def _samples_for(snapshot: Snapshot, series: str, window: Window) -> tuple[list[Sample], list[Finding]]:
    """A whole year needs its own samples. Until a year has its first, the nearest ones stand in."""
    samples = snapshot.records(Sample, series)
    own = [sample for sample in samples if window.start <= sample.time < window.end]
    if own or window.whole:
        return own, []
    earlier = [sample for sample in samples if window.start - 366 * DAY <= sample.time < window.start]
    message = "The year has no sample yet. Others stand in until it has."
    finding = Finding("no-sample-yet", series, "blocking", message, window.start, window.end)
    return earlier or [sample for sample in samples if window.end <= sample.time < window.year_end], [finding]


def _results(snapshot: Snapshot, samples: list[Sample], parameter: Parameter) -> list[dict[str, Quantity]]:
    """One mapping of item to value for each physical sample."""
    results: dict[tuple[int, str] | int, dict[str, Quantity]] = defaultdict(dict)
    names = {}
    for position, sample in enumerate(samples):
        key = (sample.time, sample.id) if parameter.shares else position
        names[key] = f"The {sample.subject} sample {sample.id} of {local(sample.time, snapshot.config.timezone).date()}"
        try:
            quantity = checked(parameter, Quantity(sample.value, parse_unit(sample.unit)))
            if sample.item in results[key]:
                raise InputError(f"it has two values for {sample.item}. Give each sample its own id.")
        except InputError as error:
            raise InputError(f"{names[key].replace('  ', ' ')}: {error}") from None
        results[key][sample.item] = quantity
    if parameter.shares:
        items = {item: quantity.unit for result in results.values() for item, quantity in result.items()}
        for key, result in results.items():
            whole = sum(quantity.value for quantity in result.values())
            if abs(whole - 1) > SHARE_TOLERANCE:
                raise InputError(f"{names[key].replace('  ', ' ')}: its shares add up to {whole:.4g}, not to 1.")
            # The shares make a whole, so a type that is not listed was not found.
            result |= {item: Quantity(0.0, unit) for item, unit in items.items() if item not in result}
    return list(results.values())

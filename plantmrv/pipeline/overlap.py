"""No source is counted twice, by two methodologies or by two items of one parameter."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations

from plantmrv.calc import methodologies
from plantmrv.calc.declaration import Methodology, Parameter
from plantmrv.config.project import Project
from plantmrv.errors import InputError, KeyPath
from plantmrv.pipeline.sources.counted_in import points_elsewhere, same_emission
from plantmrv.units import parse_unit


@dataclass(frozen=True)
class _Use:
    """An amount that the plant file takes from the plant's data."""

    methodology: Methodology
    parameter: Parameter
    at: KeyPath
    source: str  # such as "channel waste_in"
    part: str  # a material or an item; empty for all of it
    years: frozenset[int]


def refuse_double_counting(project: Project) -> None:
    uses: list[_Use] = []
    for name, entries in project.methodologies.items():
        methodology = methodologies.find(name)
        for symbol, raw in entries.items():
            parameter, at = methodology.parameter(symbol), ("project", "methodologies", name, symbol)
            if symbol == "FC" and entries.get("co_fired"):  # it also sets the share of the baseline that is lost
                if points_elsewhere(raw):
                    raise InputError("a co-fired unit must give its own fuel, which sets its fossil share.", at)
            elif parameter.accumulates and not _is_like(parameter, "h"):
                years = frozenset(project.crediting_period.year_numbers)
                uses += _uses(methodology, parameter, raw, at, years)
    for first, second in combinations(uses, 2):
        same_part = not first.part or not second.part or first.part == second.part
        if first.source == second.source and same_part and first.years & second.years and _clash(first, second):
            hint = "Give each its own channel, material or receipts."
            if first.methodology is not second.methodology and same_emission(second.parameter.symbol):
                hint = f"Leave it out here, or write {second.parameter.symbol}: {{counted_in: {first.methodology.id}}}."
            where = ".".join(map(str, first.at[2:]))
            raise InputError(f"{first.source} is already counted in {where}. {hint}", second.at)


def _uses(
    methodology: Methodology, parameter: Parameter, raw: object, at: KeyPath, years: frozenset[int], item: str = ""
) -> Iterator[_Use]:
    if not isinstance(raw, dict) or "value" in raw or "counted_in" in raw:
        return
    if "yearly" in raw:
        listed = {int(key) for key in raw["yearly"] if key != "otherwise"}
        for key, entry in raw["yearly"].items():
            own = years - listed if key == "otherwise" else years & {int(key)}
            yield from _uses(methodology, parameter, entry, (*at, "yearly", key), own, item)
    elif "gas" in raw and "flow" in raw:
        yield _Use(methodology, parameter, at, f"channel {raw['flow']}", str(raw["gas"]), years)
    elif kind := next((key for key in ("channel", "receipts", "records") if key in raw), ""):
        part = item if kind == "records" else str(raw.get("material") or "")
        if raw.get("statistic", "sum") == "sum":
            yield _Use(methodology, parameter, at, f"{kind} {raw[kind]}", part, years)
    elif parameter.per and not item:
        for name, entry in raw.items():
            yield from _uses(methodology, parameter, entry, (*at, name), years, name)


def _clash(first: _Use, second: _Use) -> bool:
    """Waste may avoid methane and also fuel a generator: those are two effects, each with its methodology."""
    a, b = first.parameter, second.parameter
    if first.methodology is second.methodology:
        return a is b or {a.symbol, b.symbol} in _PARTS_OF_ONE_SUM
    if a.symbol in same_emission(b.symbol) or (_is_like(a, "MWh") and _is_like(b, "MWh")):
        return True
    return _avoids_methane(first.methodology) == _avoids_methane(second.methodology)


_PARTS_OF_ONE_SUM = (
    {"CH4_flare", "CH4_fuel"},
    {"BF", "BF_wet"},
    {"Q_fuel", "FC"},
    {"Q_w", "Q_nonbio"},
    {"W", "Q_nonbio"},
)


def _is_like(parameter: Parameter, unit: str) -> bool:
    return parse_unit(parameter.unit.split(" or ")[0]).fits(parse_unit(unit))


def _avoids_methane(methodology: Methodology) -> bool:
    return any(parameter.symbol in ("MD_reg", "DOC") for parameter in methodology.parameters)

"""A grid's emission factors from its power stations: TOOL07 v07, and AMS-I.D v07, paragraph 7.

Generation is in MWh, emissions in tCO2 and factors in tCO2/MWh.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any, Literal, Self

from plantmrv.clock import add_months
from plantmrv.errors import InputError

BuildRule = Literal["generation", "plants"]
Weights = Literal["first", "later", "wind-solar"]
OPERATING_WEIGHT: dict[Weights, float] = {"first": 0.5, "later": 0.25, "wind-solar": 0.75}
BUILD_SHARE, BUILD_COUNT, BUILD_AGE_MONTHS = 0.2, 5, 120
MUST_RUN_LIMIT = 0.5
HIGHEST_CREDIBLE = 3.0  # the worst row of table I.D.1 is 2.4


@dataclass(frozen=True)
class Station:
    name: str
    generation: float
    emissions: float
    must_run: bool


@dataclass(frozen=True)
class RecentUnit:
    name: str
    commissioned: date
    generation: float
    emissions: float
    cdm: bool


@dataclass(frozen=True)
class Rules:
    build_rule: BuildRule = "generation"
    weights: Weights = "first"
    as_of: date | None = None  # for the age of units; by default the day on which the newest began
    must_run_share: float | None = None  # the five-year mean; by default the table's own year


@dataclass(frozen=True)
class GridFactors:
    average: float
    operating_margin: float
    build_margin: float | None
    combined_margin: float | None
    must_run_share: float
    build_units: tuple[RecentUnit, ...]

    def as_json(self) -> dict[str, float | None]:
        return {
            name: getattr(self, name) for name in ("average", "operating_margin", "build_margin", "combined_margin")
        }

    @property
    def must_run_problem(self) -> str:
        """Empty where the must-run test is passed."""
        if self.must_run_share < MUST_RUN_LIMIT:
            return ""
        return (
            f"Must-run stations make {self.must_run_share:.1%} of generation. From 50 % on, TOOL07 does not allow "
            "this operating margin, nor a combined margin built on it: use the average."
        )


@dataclass(frozen=True)
class Grid:
    stations: tuple[Station, ...]
    units: tuple[RecentUnit, ...] = ()

    @classmethod
    def of(cls, stations: Iterable[dict[str, Any]], units: Iterable[dict[str, Any]] = ()) -> Self:
        """From rows as the ledger holds them, with dates as text."""
        dated: list[dict[str, Any]] = [
            {**row, "commissioned": date.fromisoformat(row["commissioned"])} for row in units
        ]
        return cls(tuple(Station(**row) for row in stations), tuple(RecentUnit(**row) for row in dated))

    def factors(self, rules: Rules) -> GridFactors:
        """With no units there is no build margin, and so no combined one."""
        whole = _generation(self.stations)
        average = _factor(self.stations, "the stations")
        operating = _factor([each for each in self.stations if not each.must_run], "the stations that are not must-run")
        share = rules.must_run_share
        if share is None:
            share = _generation(each for each in self.stations if each.must_run) / whole
        if not self.units:
            return GridFactors(average, operating, None, None, share, ())
        if _generation(self.units) > whole * 1.001:
            raise InputError("The units generate more than all stations together: check both files' units.")
        # Of units that began on one day, the cleanest comes first, so the order of rows changes nothing.
        newest = sorted(self.units, key=lambda u: (-u.commissioned.toordinal(), _own_factor(u), u.generation, u.name))
        if rules.build_rule == "plants":
            sample = _newest_plants(newest, len(self.stations))
        else:
            sample = _newest_generation(newest, whole, rules.as_of or newest[0].commissioned)
        build, weight = _factor(sample, "the units of the build margin"), OPERATING_WEIGHT[rules.weights]
        return GridFactors(average, operating, build, weight * operating + (1 - weight) * build, share, tuple(sample))


def _generation(plants: Iterable[Station | RecentUnit]) -> float:
    return math.fsum(plant.generation for plant in plants)


def _own_factor(unit: RecentUnit) -> float:
    return unit.emissions / unit.generation if unit.generation else 0.0


def _factor(plants: Sequence[Station | RecentUnit], name: str) -> float:
    if not _generation(plants) > 0:
        raise InputError(f"There is no emission factor for {name}: they generate nothing.")
    factor = math.fsum(plant.emissions for plant in plants) / _generation(plants)
    if factor > HIGHEST_CREDIBLE:
        raise InputError(f"The factor of {name} would be {factor:,.4g} tCO2/MWh: check the units of the columns.")
    return factor


def _newest_plants(newest: list[RecentUnit], stations: int) -> list[RecentUnit]:
    """AMS-I.D, paragraph 7(a)(ii). Both sets start from the newest, so the longer also generates more."""
    wanted = min(max(math.ceil(round(stations * BUILD_SHARE, 9)), BUILD_COUNT), stations)
    if len(newest) < wanted:
        raise InputError(f"The build margin needs the {wanted} newest of {stations} plants, but has {len(newest)}.")
    return newest[:wanted]


def _newest_generation(newest: list[RecentUnit], whole: float, as_of: date) -> list[RecentUnit]:
    """TOOL07. A set with units over ten years old drops them, and fills up with CDM units before older ones."""
    if as_of < newest[0].commissioned:
        raise InputError(f"{newest[0].name} began on {newest[0].commissioned}, which is after {as_of}.")
    wanted, oldest = whole * BUILD_SHARE * (1 - 1e-12), add_months(as_of, -BUILD_AGE_MONTHS)
    own = [unit for unit in newest if not unit.cdm]
    sample = max(_filled([], own, wanted), own[:BUILD_COUNT], key=_generation)
    recent = [unit for unit in sample if unit.commissioned >= oldest]
    if len(recent) < len(sample) or _generation(sample) < wanted:
        older = [unit for unit in own if unit.commissioned < oldest]
        sample = _filled(recent, [unit for unit in newest if unit.cdm] + older, wanted)
    if _generation(sample) < wanted:
        share = _generation(sample) / whole
        raise InputError(f"The units make {share:.1%} of generation, but the build margin needs 20 %: list older ones.")
    return sample


def _filled(start: list[RecentUnit], candidates: list[RecentUnit], wanted: float) -> list[RecentUnit]:
    """The unit that crosses the line counts whole."""
    sample, reached = list(start), _generation(start)
    for unit in candidates:
        if reached >= wanted:
            break
        sample.append(unit)
        reached += unit.generation
    return sample

"""Waste by type: weighed apart, or one tonnage divided by sampled composition."""

from copy import copy

from plantmrv.calc.declaration import Parameter, Sampling
from plantmrv.calc.expr import Expr, Named, Term, maximum, total
from plantmrv.calc.year import Contradiction, NotGiven, Year

Stretch = tuple[int, int]


def waste_parameters(sampling: Sampling) -> tuple[Parameter, ...]:
    return (
        Parameter(
            "Q_w",
            "t",
            "Waste treated, wet mass",
            "{channel: waste_in}",
            frequency="each load",
            accumulates=True,
            hint="Give it with composition, or give W.",
        ),
        Parameter(
            "composition",
            "1",
            "Share of each waste type in the wet mass",
            "{samples: composition}",
            per="waste type",
            frequency="by sampling",
            maximum=1,
            shares=True,
            sampling=sampling,
        ),
        Parameter(
            "W",
            "t",
            "Waste treated, wet mass",
            "{channel: waste_in}",
            per="waste type",
            frequency="each load",
            accumulates=True,
            optional=True,
            every_load=True,
            hint="In place of Q_w and composition, where each type is weighed apart.",
        ),
    )


def weighed_apart(year: Year) -> bool:
    if year.given("W") is not None and year.given("Q_w") is not None:
        raise Contradiction("give either W, or Q_w with composition: both would count the waste twice.")
    if not year.gives("W", "Q_w", "composition"):
        raise NotGiven(f"W is missing for {year.label}: give waste by type, or Q_w with composition.", "W")
    return year.given("W") is not None or not year.gives("Q_w", "composition")


def waste_by_type(year: Year, stretch: Stretch | None = None) -> dict[str, Expr]:
    """The waste of the year so far, or of a stretch within it."""
    if stretch is None or (stretch == year.inputs.interval and not is_monthly(year)):
        return year.remember("waste", lambda: _waste_of_year(year))
    return year.remember(("waste", stretch), lambda: _waste_within(year, stretch))


def is_monthly(year: Year) -> bool:
    return bool(year.given("decay") == "monthly")


def _waste_of_year(year: Year) -> dict[str, Expr]:
    return year.each("W") if weighed_apart(year) else _divided(year["Q_w"], year.each("composition"))


def _waste_within(year: Year, stretch: Stretch) -> dict[str, Expr]:
    kinds = waste_by_type(year)  # whatever is missing is missing for the year
    dates = f"{year.inputs.date_text(stretch[0])} to {year.inputs.date_text(stretch[1])}"
    found = year.inputs.part(*stretch).value(year.methodology.parameter("W" if weighed_apart(year) else "Q_w"))
    if isinstance(found, dict):
        return {kind: _renamed(mass, f"W[{kind}, {dates}]") for kind, mass in found.items() if kind in kinds}
    assert isinstance(found, Named)
    shares = year.each("composition")
    if is_monthly(year):
        month_end = min(edge for edge in year.inputs.month_edges if edge >= stretch[1])
        shares = year.inputs.latest_shares(year.methodology.parameter("composition"), shares, month_end)
    return _divided(_renamed(found, f"Q_w[{dates}]"), shares, f", {dates}")


def _renamed(node: Named, symbol: str) -> Expr:
    renamed = copy(node)
    renamed.symbol = symbol
    return renamed


def _divided(tonnage: Expr, shares: dict[str, Expr], dates: str = "") -> dict[str, Expr]:
    whole = sum(share.measured for share in shares.values())
    waste: dict[str, Expr] = {}
    for kind, share in shares.items():
        mass = tonnage * share
        if whole > 1 + 1e-9:  # shares rounded upwards must not make waste
            mass = mass / maximum(total(shares.values(), "1"), 1)
        waste[kind] = Term(f"W[{kind}{dates}]", mass, "t", f"Waste of type {kind}, wet mass", "TOOL04, composition")
    return waste


def waste_treated(year: Year) -> Expr:
    """The tonnage itself where there is one: the bounds of the types need not add up to its bounds."""
    if weighed_apart(year):
        return Term("Q_w", total(year.each("W").values(), "t"), "t", "Waste treated, wet mass")
    return year["Q_w"]

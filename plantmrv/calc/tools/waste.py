"""Waste by type: weighed apart, or one tonnage divided by sampled composition."""

from plantmrv.calc.declaration import Parameter, Sampling
from plantmrv.calc.expr import Expr, Term, maximum, total
from plantmrv.calc.year import Year
from plantmrv.errors import InputError, MissingInput


def waste_parameters(sampling: Sampling) -> tuple[Parameter, ...]:
    return (
        Parameter(
            "Q_w",
            "t",
            "Waste treated, wet mass; give it with composition, or give W",
            "{channel: waste_in}",
            frequency="each load",
            accumulates=True,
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
            "Waste treated, wet mass, where each type is weighed apart",
            "{channel: waste_in}",
            per="waste type",
            frequency="each load",
            accumulates=True,
            optional=True,
        ),
    )


def _weighed_apart(year: Year) -> bool:
    if year.given("W") is not None and year.given("Q_w") is not None:
        raise InputError("give either W, or Q_w with composition: both would count the waste twice.")
    if not year.gives("W", "Q_w", "composition"):
        raise MissingInput(f"W is missing for {year.label}: give waste by type, or Q_w with composition.")
    return year.given("W") is not None or not year.gives("Q_w", "composition")


def waste_by_type(year: Year) -> dict[str, Expr]:
    if _weighed_apart(year):
        return year.each("W")
    shares = year.each("composition")
    whole = sum(share.measured for share in shares.values())
    waste: dict[str, Expr] = {}
    for kind, share in shares.items():
        mass = year["Q_w"] * share
        if whole > 1 + 1e-9:  # shares rounded upwards must not make waste
            mass = mass / maximum(total(shares.values(), "1"), 1)
        waste[kind] = Term(f"W[{kind}]", mass, "t", f"Waste of type {kind}, wet mass", "TOOL04, composition")
    return waste


def waste_treated(year: Year) -> Expr:
    if _weighed_apart(year):
        return Term("Q_w", total(year.each("W").values(), "t"), "t", "Waste treated, wet mass")
    return year["Q_w"]

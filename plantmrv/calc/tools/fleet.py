"""Many like systems, devices or vehicles, counted in groups."""

from collections.abc import Callable

from plantmrv.calc.declaration import Parameter, Sampling
from plantmrv.calc.expr import Expr, total
from plantmrv.calc.year import Year
from plantmrv.errors import InputError

YEARLY = Sampling(count=1, months=12)
OPERATING = Parameter(
    "operating",
    "1",
    "Share of the systems that the yearly check found at work; 100 % where all are metered",
    "{samples: operating}",
    frequency="yearly",
    maximum=1,
    sampling=YEARLY,
)


def count(meaning: str, example: str, *, optional: bool = False) -> Parameter:
    return Parameter("n", "1", meaning, example, per="group", frequency="yearly", optional=optional)


def hours(example: str, *, optional: bool = False) -> Parameter:
    return Parameter(
        "hours",
        "h",
        "Hours that an average system ran",
        example,
        per="group",
        frequency="yearly",
        accumulates=True,
        maximum=366 * 24,
        optional=optional,
    )


HOURS_FROM_OUTPUT = (
    Parameter(
        "output",
        "t or m^3",
        "Output of an average system, where its hours are not known",
        "{mills: 900 t}",
        per="group",
        frequency="yearly",
        accumulates=True,
        optional=True,
    ),
    Parameter(
        "output_rate", "t/h or m^3/h", "Output of a running system", "{mills: 0.5 t/h}", per="group", optional=True
    ),
)


def running_hours(year: Year, group: str) -> Expr:
    """Metered or surveyed, or else the output over the output of an hour."""
    if year.given("output", group) is None:
        return year["hours", group]
    if year.given("hours", group) is not None:
        raise InputError(f"hours[{group}] and output[{group}] both give running hours in {year.label}: give only one.")
    return (year["output", group] / year["output_rate", group]).to("h")


def over_groups(year: Year, each: Callable[[str], Expr], unit: str) -> Expr:
    """The sum over groups of n × the figure of one system."""
    return total((n * each(group) for group, n in year.each("n").items()), unit)

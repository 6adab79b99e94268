"""First-order decay of waste at a disposal site (CDM TOOL04), by year or by month."""

from collections.abc import Callable, Sequence
from itertools import pairwise

from plantmrv.calc.declaration import Parameter
from plantmrv.calc.expr import Constant, Expr, Input, Term, exp, total
from plantmrv.calc.result import TONNES
from plantmrv.calc.tools import disposal_site as site
from plantmrv.calc.tools.waste import Stretch, is_monthly, waste_by_type
from plantmrv.calc.year import Year
from plantmrv.errors import InputError
from plantmrv.units import ONE

SOURCE = f"{site.TOOL}, equation 1"
MONTHLY_SOURCE = f"{site.TOOL}, equation 2"
Waste = Callable[[Year, Stretch | None], dict[str, Expr]]
Deposits = Sequence[tuple[Expr, int]]  # wet mass, and its age in periods

_BASIS = Parameter(
    "decay",
    "",
    "Step of the decay model",
    "monthly",
    "choice",
    choices=("yearly", "monthly"),
    optional=True,
    hint="Left out, it is yearly.",
)
DECAY_PARAMETERS = (*site.SITE_PARAMETERS, _BASIS)
SMALL_SCALE_DECAY_PARAMETERS = (
    *site.SMALL_SCALE_SITE_PARAMETERS,
    _BASIS,
    Parameter(
        "MD_reg",
        "tCH4",
        "Methane that regulation would have had destroyed",
        "0 t",
        frequency="yearly",
        accumulates=True,
    ),
)


def remaining(deposits: Deposits, k: Expr) -> Expr:
    """The mass whose carbon has not yet decayed."""
    return total((mass * exp(-k * age) if age else mass for mass, age in deposits), "t")


def avoided_methane(year: Year, waste: Waste = waste_by_type) -> Term:
    """The methane of all waste so far. Part of a step earns its share elapsed, on the waste received by then."""
    monthly = is_monthly(year)
    if any(is_monthly(each) != monthly for each in year.history):
        raise InputError("decay must be yearly throughout or monthly throughout.")
    source = MONTHLY_SOURCE if monthly else SOURCE
    carbon = []
    for kind in dict.fromkeys(kind for each in reversed(year.history) for kind in waste(each, None)):
        DOC = site.degradable_carbon(year, kind)
        mass = (_decayed_by_month if monthly else _decayed_by_year)(year, kind, waste)
        meaning = f"Degradable carbon that would decay in the period, from all {kind} waste so far"
        carbon.append(
            Term(f"C_decayed[{kind}]", mass * DOC, "t", meaning, source) * site.decomposing_share(year, kind, DOC)
        )
    emitted = site.model_correction(year) * (1 - year["f"]) * year.gwp("CH4") * (1 - year["OX"])
    methane = emitted * (Constant(16) / 12) * year["F"] * site.methane_correction(year) * total(carbon, "t")
    return Term(
        "BE_CH4_SWDS", methane, TONNES, "Methane that the waste would have emitted at the disposal site", source
    )


def _decayed_by_year(year: Year, kind: str, waste: Waste) -> Expr:
    by_age = enumerate(waste(each, None) for each in reversed(year.history))
    k = year["k", kind]
    decayed = remaining([(masses[kind], age) for age, masses in by_age if kind in masses], k) * (1 - exp(-k))
    return decayed if year.elapsed.measured == 1 else year.elapsed * decayed


def _decayed_by_month(year: Year, kind: str, waste: Waste) -> Expr:
    """The months' equations summed: a deposit's shares over n months add up to 1 - exp(-n k/12).

    Each earlier year enters as the one mass that was left at its end, so the work grows with years, not months.
    """
    k = year["k", kind] / 12
    earlier = reversed(year.history[:-1])
    old = [(_left_at_end(each, kind, waste), 12 * age) for age, each in enumerate(earlier) if kind in waste(each, None)]
    arrivals = [(remaining(old, k), 0)] * bool(old) + _arrivals(year, kind, waste)
    edges, end = year.inputs.month_edges, year.inputs.interval[1]
    whole = sum(edge <= end for edge in edges[1:])
    decayed = total((mass * (1 - exp(-k * (whole - month))) for mass, month in arrivals if month < whole), "t")
    if end == edges[whole]:
        return decayed
    share = (end - edges[whole]) / (edges[whole + 1] - edges[whole])
    meaning = "Share of the current month that has passed"
    elapsed = year.remember(
        "month", lambda: Input("elapsed_month", ONE, share, meaning=meaning, source="calendar", period=year.label)
    )
    return decayed + elapsed * remaining([(mass, whole - month) for mass, month in arrivals], k) * (1 - exp(-k))


def _arrivals(year: Year, kind: str, waste: Waste) -> list[tuple[Expr, int]]:
    """Each month's waste so far, with the month's number from 0."""
    end = year.inputs.interval[1]
    months = (waste(year, (a, min(b, end))) for a, b in pairwise(year.inputs.month_edges) if a < end)
    return [(masses[kind], month) for month, masses in enumerate(months) if kind in masses]


def _left_at_end(year: Year, kind: str, waste: Waste) -> Expr:
    def work() -> Expr:
        left = remaining([(mass, 12 - month) for mass, month in _arrivals(year, kind, waste)], year["k", kind] / 12)
        return Term(f"W_left[{kind}]", left, "t", "The year's waste not yet decayed at its end", MONTHLY_SOURCE)

    return year.remember(("left", kind), work)


def regulated_methane(year: Year, source: str) -> Term:
    for symbol in ("f", "OX"):
        if year[symbol].high > 0:
            message = f"{symbol} is 0 in this methodology. The value given was used, which lowers the claim."
            year.report("small-scale-decay", "info", message, symbol)
    return Term("BE_reg", year["MD_reg"] * year.gwp("CH4"), TONNES, "Methane destroyed by regulation", source)

"""First-order decay of waste at a disposal site (CDM TOOL04)."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from plantmrv.calc import defaults
from plantmrv.calc.declaration import Parameter
from plantmrv.calc.expr import Constant, Expr, Term, equation, exp, total
from plantmrv.calc.result import TONNES
from plantmrv.calc.tools.waste import waste_by_type
from plantmrv.calc.year import Year

SOURCE = "TOOL04 v06.0.1, equation 1"
_CLIMATES = tuple(defaults.names("decay.k"))
_SITES = tuple(defaults.names("decay.MCF"))

DECAY_PARAMETERS = (
    Parameter("climate", "", "Climate, for the default phi and k", "tropical_wet", "choice", choices=_CLIMATES),
    Parameter("site", "", "Baseline disposal site, for the default MCF", "unmanaged_deep", "choice", choices=_SITES),
    Parameter("phi", "1", "Model correction factor", "0.85", maximum=1, default="decay.phi.{climate}"),
    Parameter("f", "1", "Share of the methane that the site would capture", "0", maximum=1),
    Parameter("OX", "1", "Share of the methane oxidised in the cover", "0.1", maximum=1, default="decay.OX"),
    Parameter("F", "1", "Share of methane in the site's gas", "0.5", maximum=1, default="decay.F"),
    Parameter("DOC_f", "1", "Share of degradable carbon that decomposes", "0.5", maximum=1, default="decay.DOC_f"),
    Parameter("MCF", "1", "Methane correction factor of the site", "0.8", maximum=1, default="decay.MCF.{site}"),
    Parameter(
        "DOC",
        "1",
        "Degradable organic carbon in the wet waste",
        "{food: 0.15}",
        per="waste type",
        maximum=1,
        default="decay.DOC.{item}",
    ),
    Parameter("k", "1", "Decay rate per year", "{food: 0.4}", per="waste type", default="decay.k.{climate}.{item}"),
)

SMALL_SCALE_DECAY_PARAMETERS = (
    *(
        replace(each, default=f"decay.small_scale.{each.symbol}", example="0") if each.symbol in ("f", "OX") else each
        for each in DECAY_PARAMETERS
    ),
    Parameter(
        "MD_reg",
        "tCH4",
        "Methane that regulation would have had destroyed",
        "0 t",
        frequency="yearly",
        accumulates=True,
    ),
)


def decayed_carbon(deposits: Sequence[tuple[Expr, int]], DOC: Expr, k: Expr) -> Expr:
    """Degradable carbon that decays in one period, from deposits of (wet mass, age in periods)."""
    remaining = total((mass * exp(-k * age) if age else mass for mass, age in deposits), "t")
    return remaining * DOC * (1 - exp(-k))


@equation("BE_CH4_SWDS", TONNES, SOURCE)
def site_methane(year: Year, carbon: Expr) -> Expr:
    """Methane that the waste would have emitted at the disposal site."""
    emitted = year["phi"] * (1 - year["f"]) * year.gwp("CH4") * (1 - year["OX"])
    return emitted * (Constant(16) / 12) * year["F"] * year["DOC_f"] * year["MCF"] * carbon


def avoided_methane(year: Year, waste: Callable[[Year], dict[str, Expr]] = waste_by_type) -> Term:
    """The yearly model. For part of a year it is the share elapsed, on the waste received so far."""
    deposits: dict[str, list[tuple[Expr, int]]] = {}
    for age, deposit_year in enumerate(reversed(year.history)):
        for kind, mass in waste(deposit_year).items():
            deposits.setdefault(kind, []).append((mass, age))
    decayed = (
        Term(
            f"C_decayed[{kind}]",
            decayed_carbon(masses, year["DOC", kind], year["k", kind]),
            "t",
            f"Degradable carbon that would decay in the year, from all {kind} waste so far",
            SOURCE,
        )
        for kind, masses in deposits.items()
    )
    carbon = total(decayed, "t")
    return site_methane(year, carbon if year.elapsed.measured == 1 else year.elapsed * carbon)


def regulated_methane(year: Year, source: str) -> Term:
    for symbol in ("f", "OX"):
        if year[symbol].high > 0:
            message = f"{symbol} is 0 in this methodology. The value given was used, which lowers the claim."
            year.report("small-scale-decay", "info", message, symbol)
    return Term("BE_reg", year["MD_reg"] * year.gwp("CH4"), TONNES, "Methane destroyed by regulation", source)

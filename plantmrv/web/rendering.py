"""Templates, and how they write numbers and times. Everything put into a page is escaped."""

import math
import re
from collections.abc import Mapping
from datetime import date
from urllib.parse import urlencode

from jinja2 import Environment, PackageLoader, StrictUndefined, pass_context
from jinja2.runtime import Context
from starlette.responses import HTMLResponse

from plantmrv import clock
from plantmrv.calc.explain import number_text
from plantmrv.config.plant import PlantConfig
from plantmrv.web.assets import asset_url, map_style_ids

NOTHING = "–"


def figure(value: float | None, decimals: int | None = None) -> str:
    """By default with as many decimals as its size calls for."""
    if value is None or math.isnan(value):
        return NOTHING
    if math.isinf(value):
        return "no limit"
    if decimals is None:
        if 0 < abs(value) < 1:
            return f"{value:.3g}"
        decimals = 0 if value == 0 else 1 if abs(value) >= 1000 else 2
    return f"{round(value, decimals) + 0.0:,.{decimals}f}"


def raw(value: float | None) -> str:
    """As it was stored."""
    return NOTHING if value is None else f"{value:,.12g}"


def tonnes(value: float) -> str:
    return f"{value:,.0f}" if value >= 10 else f"{value:.1f}" if value >= 0.1 else "< 0.1"


def percent(share: float) -> str:
    """Rounded down, so that 100 % means all."""
    return f"{math.floor(round(share * 1000, 6)) / 10:g} %"


def unit(written: object) -> str:
    return "" if str(written) == "1" else str(written).replace("^3", "³").replace("^2", "²").replace("CO2", "CO₂")


@pass_context
def moment(context: Context, instant: int | None, pattern: str = "%Y-%m-%d %H:%M") -> str:
    return NOTHING if instant is None else clock.local(instant, context["plant"].timezone).strftime(pattern)


@pass_context
def iso(context: Context, instant: int) -> str:
    return clock.iso(instant, context["plant"].timezone)


def ago(length: float) -> str:
    for size, name in ((clock.DAY, "d"), (clock.HOUR, "h"), (clock.MINUTE, "min")):
        if length >= 2 * size:
            return f"{length // size:.0f} {name} ago"
    return f"{max(length, 0) // clock.SECOND:.0f} s ago"


def without_commands(message: str) -> str:
    """Less a last sentence that names a command: the page has a button for it."""
    return re.sub(r"(?<=\.) [^.`]*`plantmrv [^`]*`[^.]*\.$", "", message)


def link(path: str, *queries: Mapping[str, object], **more: str | int | date | None) -> str:
    pairs = {key: value for part in queries for key, value in part.items()} | more
    query = urlencode({key: value for key, value in pairs.items() if value not in (None, "")})
    return f"{path}?{query}" if query else path


_templates = Environment(
    loader=PackageLoader("plantmrv.web"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
    auto_reload=False,
)
_templates.filters.update(
    figure=figure, raw=raw, exact=number_text, tonnes=tonnes, percent=percent, unit=unit, moment=moment, ago=ago
)
_templates.filters.update(iso=iso, without_commands=without_commands)
_templates.globals.update(
    asset=asset_url, map_style_ids=map_style_ids, link=link, user=None, message="", error="", path=""
)


def render(template: str, plant: PlantConfig, status: int = 200, **context: object) -> HTMLResponse:
    return HTMLResponse(_templates.get_template(template).render(context, plant=plant, now=clock.now()), status)

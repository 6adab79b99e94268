"""`{counted_in: METHODOLOGY}`: a project emission that another methodology on the plant already counts."""

from typing import Any

from plantmrv.calc import methodologies
from plantmrv.calc.values import Value, number
from plantmrv.config.base import Section, validate
from plantmrv.errors import InputError, within
from plantmrv.pipeline.sources import Source, Target

KEY = "counted_in"
# The symbols that the methodologies have for one and the same project emission.
SHARED = (("EC",), ("FC", "Q_fuel", "FC_onsite"), ("LE",))


class Keys(Section):
    counted_in: str


def same_emission(symbol: str) -> tuple[str, ...]:
    return next((group for group in SHARED if symbol in group), ())


def bind(target: Target, raw: dict[str, Any]) -> Source:
    name, parameter = validate(Keys, raw).counted_in, target.parameter
    with within(KEY):
        group = same_emission(parameter.symbol)
        if not group or target.item:
            symbols = ", ".join(symbol for each in SHARED for symbol in each)
            raise InputError(f"only the whole of one of these can be counted elsewhere: {symbols}.")
        other = methodologies.find(name)
        listed = target.config.project.methodologies if target.config.project else {}
        entries = next((each for key, each in listed.items() if key.strip().upper() == other.id.upper()), {})
        if not any(_counts(entries.get(symbol)) for symbol in group):
            raise InputError(f"this plant has no {other.id} that itself counts {' or '.join(group)}.")
    nothing: Value = {} if parameter.per else number(parameter, f"0 {parameter.unit}", source=f"counted in {other.id}")
    return lambda *_: nothing


def _counts(raw: object) -> bool:
    return bool(raw) and not points_elsewhere(raw)


def points_elsewhere(raw: object) -> bool:
    """In any year, so that two methodologies cannot leave an emission to each other."""
    return isinstance(raw, dict) and (KEY in raw or any(map(points_elsewhere, raw.values())))

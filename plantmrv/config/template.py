"""A commented plant file, written from a methodology's own declaration."""

import json
import re
import textwrap
from collections.abc import Sequence
from dataclasses import replace
from datetime import date

from plantmrv.calc import defaults
from plantmrv.calc.declaration import Methodology, Parameter
from plantmrv.units import parse_unit

HEAD = """\
# The values here are examples. Replace each with the one in your project design document.
name: {name}
timezone: UTC  # days and years begin in this zone, such as Europe/Zurich

# Without a store, readings stay in this folder. Secrets come from the environment.
# store: {{influxdb: "http://127.0.0.1:8086", database: plant}}
# mqtt: {{broker: "mqtt://127.0.0.1:1883"}}

# A channel with no instrument gets its data from `plantmrv import`. To collect it live, add
# `instrument: NAME, point: POINT` to it, and its instrument here.
instruments:
  # main_meter: {{modbus: "tcp://127.0.0.1:502", unit_id: 1, profile: eastron-sdm630, poll: 10 s}}
  # gateway: {{topic: plant/flow, time: ts}}

# Kinds: counter (a totaliser), rate (integrated), level (averaged), load (one record a truck).
# max_rate is the most that the plant can reach: a gap in a project source is valued at it.
channels:
{channels}

project:
  crediting_period: {{start: {start}, years: 7}}
  gwp: SAR  # or AR4, AR5, AR6
  # estimate: {{{year}: 5000 t}}  # the design document's ER
  methodologies:
"""
SEVERAL = """\
    # Their reductions are summed. Count shared electricity or fuel under one, and in the other write,
    # for example, `EC: {counted_in: AMS-III.L}`.
"""


def plant_template(name: str, methodologies: Sequence[Methodology], start: date) -> str:
    methodologies = _with_own_sources(methodologies)
    channels: dict[str, str] = {}
    for parameter in (each for methodology in methodologies for each in methodology.parameters):
        for channel in re.findall(r"channel: (\w+)", parameter.example):
            if not channels.get(channel, "#").startswith("#"):
                continue
            channels[channel] = f"{'# ' if parameter.optional else ''}{channel}: {_channel_for(parameter)}"
    lines = "\n".join(f"  {line}" for line in channels.values())
    head = HEAD.format(name=json.dumps(name, ensure_ascii=False), channels=lines, start=start, year=start.year)
    return head + SEVERAL * (len(methodologies) > 1) + "".join(map(_section, methodologies))


def _with_own_sources(methodologies: Sequence[Methodology]) -> list[Methodology]:
    """A source that an earlier methodology's examples name gets a number, since none may count twice."""
    taken: set[str] = set()
    renamed = []
    for position, methodology in enumerate({each.id: each for each in methodologies}.values(), start=1):
        pattern = rf"((?:channel|receipts|records): (?:{'|'.join(sorted(taken))}))\b" if taken else "(?!)()"
        own = [replace(p, example=re.sub(pattern, rf"\1_{position}", p.example)) for p in methodology.parameters]
        taken.update(name for p in own for name in re.findall(r"(?:channel|receipts|records): (\w+)", p.example))
        renamed.append(replace(methodology, parameters=tuple(own)))
    return renamed


def _channel_for(parameter: Parameter) -> str:
    unit = parameter.unit.split(" or ")[0]
    if parameter.frequency == "each load":
        return "{kind: load, unit: t}"
    if not parameter.accumulates:
        return f"{{kind: level, unit: {unit}, interval: 15 min, range: [0, {parameter.maximum or 1000:g}]}}"
    if parse_unit(unit).fits(parse_unit("kWh")):
        return "{kind: counter, unit: kWh, interval: 15 min, max_rate: 500 kW}"
    return f"{{kind: counter, unit: {unit}, interval: 15 min, max_rate: {1 if unit == 'h' else 40} {unit}/h}}"


def _section(methodology: Methodology) -> str:
    lines = [f"    {methodology.id}:  # version {methodology.version}: {methodology.title}"]
    for parameter in methodology.parameters:
        lines += textwrap.wrap(_remark(parameter), 110, initial_indent="      # ", subsequent_indent="      # ")
        left_out = parameter.optional or _default_serves(parameter)
        lines.append(f"      {'# ' if left_out else ''}{parameter.symbol}: {parameter.example}")
    return "\n".join(lines) + "\n"


def _default_serves(parameter: Parameter) -> bool:
    """Whether the example could be left out. A table of defaults may lack the item that it names."""
    table = parameter.default.removesuffix(".{item}")
    if table != parameter.default and "{" not in table:
        return parameter.example.lstrip("{").partition(":")[0] in defaults.names(table)
    return bool(parameter.default) and parameter.kind == "number"


def _remark(parameter: Parameter) -> str:
    notes = [parameter.meaning + (f", for each {parameter.per}" if parameter.per else "")]
    if parameter.unit not in ("", "1"):
        notes[0] += f" ({parameter.unit})"
    if parameter.choices:
        notes.append(f"One of {', '.join(parameter.choices)}")
    if parameter.kind == "table":
        notes.append(f"Columns: {', '.join(column.symbol for column in parameter.columns)}")
    if parameter.monitored:
        notes.append(f"Monitored: {parameter.frequency}")
    if parameter.optional:
        notes.append("Optional")
    if parameter.default:
        notes.append("Has a default")
    return ". ".join(notes) + "."

"""Cited default values, kept in the YAML files beside this one.

A path such as `fuels.NCV.diesel` names a file and the keys within it. `unit` and `source` apply to
all that lies beneath them. A leaf is a number, or `{value, low, high}`.
"""

from functools import cache
from pathlib import Path
from typing import Any

import yaml

from plantmrv.calc.declaration import Parameter
from plantmrv.calc.expr import Input
from plantmrv.calc.values import number

_NOT_ENTRIES = ("unit", "source")


@cache
def _file(name: str) -> dict[str, Any]:
    text = Path(__file__).with_name(f"{name}.yaml").read_text(encoding="utf-8")
    loaded: dict[str, Any] = yaml.safe_load(text)
    return loaded


def _descend(path: str) -> tuple[Any, dict[str, str]]:
    name, *keys = path.split(".")
    node: Any = {name: _file(name)}
    inherited = {"unit": "", "source": ""}
    for key in (name, *keys):
        if not isinstance(node, dict) or key not in node or key in _NOT_ENTRIES:
            return None, inherited
        node = node[key]
        if isinstance(node, dict):
            inherited |= {field: str(node[field]) for field in _NOT_ENTRIES if field in node}
    return node, inherited


def names(path: str) -> list[str]:
    """The entries directly beneath a path."""
    return [key for key in _descend(path)[0] or () if key not in _NOT_ENTRIES]


def lookup(parameter: Parameter, path: str, item: str = "") -> Input | None:
    node, inherited = _descend(path)
    leaf = node if isinstance(node, dict) else {"value": node}
    if leaf.get("value") is None:
        return None
    raw = {key: f"{leaf[key]} {inherited['unit']}" for key in ("value", "low", "high") if key in leaf}
    return number(parameter, raw, item, source=inherited["source"], origin="default")

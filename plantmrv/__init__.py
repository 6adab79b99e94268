"""Monitoring, reporting and verification for carbon projects. docs/python.md lists the public names."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from plantmrv.version import VERSION as __version__

__all__ = ["InputError", "Plant", "__version__", "calculate"]

if TYPE_CHECKING:
    from plantmrv.calc.stated import calculate
    from plantmrv.errors import InputError
    from plantmrv.plant import Plant

_HOMES = {"InputError": "errors", "Plant": "plant", "calculate": "calc.stated"}


def __getattr__(name: str) -> Any:
    # Loaded on first use, so that `plantmrv --help` does not pay for numpy.
    if name in _HOMES:
        return getattr(import_module(f"plantmrv.{_HOMES[name]}"), name)
    raise AttributeError(f"module 'plantmrv' has no attribute {name!r}")

"""One module for each demo plant. A module takes part by defining DEMO."""

import pkgutil
from importlib import import_module

from plantmrv.errors import InputError, suggest
from plantmrv.simulate.model import Demo


def find_demo(kind: str) -> Demo:
    kinds = [module.name for module in pkgutil.iter_modules(__path__)]
    if kind not in kinds:
        raise InputError(f"There is no demo '{kind}'.{suggest(kind, kinds)}")
    demo: Demo = import_module(f"{__name__}.{kind}").DEMO
    return demo

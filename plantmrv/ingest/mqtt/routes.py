"""Which channels a topic feeds."""

import re
from dataclasses import dataclass

from plantmrv.config.channel import Channel
from plantmrv.config.instrument import Instrument
from plantmrv.config.plant import PlantConfig
from plantmrv.errors import InputError


@dataclass(frozen=True)
class Route:
    topic: str
    instrument: Instrument
    channels: dict[str, Channel]


def routes_of(config: PlantConfig) -> list[Route]:
    routes = []
    for name, instrument in config.instruments.items():
        if instrument.topic:
            if not re.fullmatch(r"((\+|[^+#/]*)/)*(\+|#|[^+#/]*)", instrument.topic):
                raise InputError("+ stands for a whole level, and # only for the last.", ("instruments", name, "topic"))
            routes.append(Route(instrument.topic, instrument, config.channels_of(name)))
    return routes

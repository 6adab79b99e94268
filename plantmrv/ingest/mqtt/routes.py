"""Which channels a topic feeds."""

import re
from dataclasses import dataclass
from functools import cached_property

from paho.mqtt.client import topic_matches_sub

from plantmrv.config.channel import Channel
from plantmrv.config.instrument import Instrument
from plantmrv.config.plant import PlantConfig
from plantmrv.errors import InputError


@dataclass(frozen=True)
class Route:
    name: str  # the instrument's
    topic: str
    instrument: Instrument
    channels: dict[str, Channel]

    def takes(self, topic: str) -> bool:
        return topic_matches_sub(self.topic, topic)

    @cached_property
    def may_mix_devices(self) -> bool:
        return bool({"+", "#"} & set(self.topic)) and not self.instrument.match


def routes_of(config: PlantConfig) -> list[Route]:
    routes = []
    for name, instrument in config.instruments.items():
        if instrument.topic:
            at = ("instruments", name, "topic")
            if not re.fullmatch(r"((\+|[^+#/\0]*)/)*(\+|#|[^+#/\0]*)", instrument.topic):
                raise InputError("+ stands for a whole level, and # only for the last.", at)
            if instrument.topic.startswith("$share/"):
                raise InputError("a shared subscription would give some of the readings to other clients.", at)
            routes.append(Route(name, instrument.topic, instrument, config.channels_of(name)))
    return routes


def subscriptions(routes: list[Route]) -> list[str]:
    """The topics to subscribe to. Some brokers send a message once for each subscription that it matches."""
    topics = sorted({route.topic for route in routes})
    return [topic for topic in topics if not any(other != topic and _covers(other, topic) for other in topics)]


def _covers(wide: str, narrow: str) -> bool:
    if narrow.endswith("#") and not (wide.endswith("#") and wide.count("/") <= narrow.count("/")):
        return False
    return topic_matches_sub(wide, narrow.replace("+", "\0"))

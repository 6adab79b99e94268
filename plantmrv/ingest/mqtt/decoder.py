"""Read messages, and keep a wildcard from mixing several devices into one channel."""

from collections.abc import Callable
from datetime import tzinfo

from plantmrv.ingest.mqtt.payloads import Message, read_message, set_aside
from plantmrv.ingest.mqtt.routes import Route
from plantmrv.store.journal import Batch


class Decoder:
    """Under a wildcard, a channel belongs to the first topic that gave it a value."""

    def __init__(self, zone: tzinfo, state: Callable[[str], str | None]) -> None:
        self._zone, self._state = zone, state
        self._topics: dict[str, str | None] = {}

    def read(self, route: Route, message: Message) -> Batch:
        try:
            batch = read_message(route, message, self._zone)
        except Exception as error:  # the broker would send it again for ever, and nothing behind it would be read
            return Batch(
                rejected=[set_aside(message, name, f"reading it failed: {error!r}") for name in route.channels]
            )
        return self._of_one_device(route, message, batch) if route.may_mix_devices else batch

    def _of_one_device(self, route: Route, message: Message, batch: Batch) -> Batch:
        kept = Batch()
        fed = {reading[0] for reading in batch.readings} | {draft.subject for draft in batch.records}
        for name in route.channels:
            key = f"mqtt/topic/{name}/{route.topic}"
            if key not in self._topics:
                self._topics[key] = self._state(key)
            if self._topics[key] is None and name in fed:
                self._topics[key] = kept.state[key] = message.topic
            own = self._topics[key]
            if own in (None, message.topic):
                kept.extend(only_channel(batch, name))
            elif name in fed:
                reason = f"this channel is fed by {own}; name one device in `topic` or `match`"
                kept.rejected.append(set_aside(message, name, reason))
        return kept


def only_channel(batch: Batch, channel: str) -> Batch:
    return Batch(
        [reading for reading in batch.readings if reading[0] == channel],
        [draft for draft in batch.records if draft.subject == channel],
        [each for each in batch.rejected if each.subject == channel],
    )

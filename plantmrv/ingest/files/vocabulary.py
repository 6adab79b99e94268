"""The names that the plant file uses, so that 'Diesel' in a file means its `diesel`."""

from collections.abc import Iterator

from plantmrv.config.plant import PlantConfig
from plantmrv.ingest.files.headers import key_of

WASTE_TYPES = {
    "food": "food waste, kitchen waste",
    "garden": "garden waste, yard waste, green waste",
    "wood": "wood waste",
    "paper": "paper waste, paper and cardboard",
    "textiles": "textile, textile waste",
    "efb": "empty fruit bunches",
    "inert": "inerts, inert waste",
}
_WASTE_KEYS = {key_of(word): name for name, words in WASTE_TYPES.items() for word in (name, *words.split(","))}


class Vocabulary:
    def __init__(self, config: PlantConfig) -> None:
        sections = [config.project.methodologies if config.project else {}, config.checks.model_dump(warnings=False)]
        self._pairs = list(_pairs(sections, ""))
        self._pairs += [("receipts", name) for name in config.channels]  # a meter is checked against its own bills
        self._pairs += [("records", word) for key, word in self._pairs if key == "counts"]
        self._words = {key_of(word): word for pair in self._pairs for word in pair}

    def series(self, kind: str) -> list[str]:
        """What the plant file asks for under `samples`, `receipts` or `records`."""
        return list(dict.fromkeys(word for key, word in self._pairs if key == kind))

    def series_named(self, kind: str, text: str) -> str:
        known = self.series(kind)
        return text if text in known else next((name for name in known if key_of(name) == key_of(text)), text)

    def item_named(self, text: str) -> str:
        key = key_of(text)
        return (key and (self._words.get(key) or _WASTE_KEYS.get(key))) or text.lower()

    def material_named(self, text: str) -> str:
        return (key_of(text) and self._words.get(key_of(text))) or text


def is_waste_type(text: str) -> bool:
    return key_of(text) in _WASTE_KEYS


def _pairs(node: object, key: str) -> Iterator[tuple[str, str]]:
    if isinstance(node, str):
        yield key, node
    elif isinstance(node, dict):
        for name, value in node.items():
            yield key if key == "samples" else "", str(name)  # sampling plans are listed by series
            yield from _pairs(value, str(name))
    elif isinstance(node, list | tuple):
        for value in node:
            yield from _pairs(value, key)

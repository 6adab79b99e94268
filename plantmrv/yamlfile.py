"""YAML as people save it, with the line of every key kept for error messages."""

import re
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import yaml

from plantmrv.encoding import STRAY_BYTES, detect_encoding
from plantmrv.errors import InputError, KeyPath

MAX_BYTES = 5_000_000
MAX_NODES = 200_000
MAX_DEPTH = 30
_WORDS = {"true": True, "yes": True, "false": False, "no": False, "null": None, "~": None, "": None}


@dataclass
class Document:
    """Keys are always text. Dates stay text, and 010 and 12:30 are not octal or base 60 as in YAML 1.1."""

    name: str
    text: str
    data: Any = None
    lines: dict[KeyPath, int] = field(default_factory=dict)

    def describe(self, error: InputError) -> str:
        path = error.at
        while path and path not in self.lines:
            path = path[:-1]
        return f"{self.name}, line {self.lines.get(path, 1)}: {error}"

    @contextmanager
    def locating(self) -> Iterator[None]:
        """Give file and line to any InputError raised inside that carries a key path."""
        try:
            yield
        except InputError as error:
            if not error.at:
                raise
            error.message, error.at = self.describe(error), ()
            raise


def read_yaml(path: Path) -> Document:
    try:
        with path.open("rb") as file:
            content = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    if len(content) > MAX_BYTES:
        raise InputError(f"{path} is larger than {MAX_BYTES // 10**6} MB.")
    return parse_yaml(_decode(content, str(path)), str(path))


def parse_yaml(text: str, name: str) -> Document:
    text = re.sub(r"\r\n?", "\n", text).rstrip("\x1a\0")
    text = re.sub("[\u00a0\u202f]", " ", text)
    text = unicodedata.normalize("NFC", text.removeprefix("\ufeff"))
    text = re.sub(r"^```\w*$", "", text, flags=re.MULTILINE)  # pasted with its code fence
    text = re.sub(r"[ \t]+$", "", text, flags=re.MULTILINE)
    document = Document(name, text)
    try:
        root = yaml.compose(text, Loader=yaml.SafeLoader)
    except yaml.MarkedYAMLError as error:
        mark = error.problem_mark or error.context_mark
        hint = " Indent with spaces, not tabs." if "\\t" in str(error.problem) else ""
        where = f", line {mark.line + 1}" if mark else ""
        raise InputError(f"{name}{where}: not valid YAML: {error.problem}.{hint}") from None
    except (yaml.YAMLError, RecursionError):
        raise InputError(f"{name} is not a YAML text file.") from None
    with document.locating():
        document.data = None if root is None else _build(root, (), document.lines)
    return document


def _decode(content: bytes, name: str) -> str:
    encoding = detect_encoding(content)
    text = content.decode(encoding.name, errors=STRAY_BYTES)
    for number, line in enumerate(text.splitlines() if encoding.guessed else (), start=1):
        if not line.partition("#")[0].isascii():
            raise InputError(f"{name}, line {number}: this text is in an unmarked code page. Save the file as UTF-8.")
    return text


def _build(node: yaml.Node, path: KeyPath, lines: dict[KeyPath, int]) -> Any:
    lines.setdefault(path, node.start_mark.line + 1)
    if len(lines) > MAX_NODES or len(path) > MAX_DEPTH:
        raise InputError("the document is too large or too deeply nested.", path[:2])
    if isinstance(node, yaml.SequenceNode):
        return [_build(item, (*path, index), lines) for index, item in enumerate(node.value)]
    if isinstance(node, yaml.MappingNode):
        return _build_mapping(node, path, lines)
    assert isinstance(node, yaml.ScalarNode)
    return node.value if node.style else _plain_scalar(node.value)


def _build_mapping(node: yaml.MappingNode, path: KeyPath, lines: dict[KeyPath, int]) -> dict[str, Any]:
    own: dict[str, Any] = {}
    for key_node, value_node in node.value:
        key = key_node.value.strip() if isinstance(key_node, yaml.ScalarNode) else "?"
        first = lines.get((*path, key))
        lines[(*path, key)] = key_node.start_mark.line + 1
        if key in own:
            raise InputError(f"this key is already given on line {first}.", (*path, key))
        own[key] = _build(value_node, (*path, key), lines)
    inherited = own.pop("<<", {})
    if not isinstance(inherited, dict):
        raise InputError("only one mapping can be merged.", (*path, "<<"))
    return inherited | own


def _plain_scalar(text: str) -> Any:
    if text.lower() in _WORDS:
        return _WORDS[text.lower()]
    if re.fullmatch(r"[-+]?\d{1,30}", text):
        return int(text)
    if re.fullmatch(r"0[xX][0-9a-fA-F]{1,16}", text):
        return int(text, 16)
    if re.fullmatch(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", text):
        return float(text)
    return text

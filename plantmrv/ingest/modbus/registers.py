"""Between a point's registers and its value."""

import math
import struct
from collections.abc import Sequence

from plantmrv.config.modbus import Point

_FORMATS = {
    "int16": ">h",
    "uint16": ">H",
    "int32": ">i",
    "uint32": ">I",
    "int64": ">q",
    "uint64": ">Q",
    "float32": ">f",
    "float64": ">d",
}


def _reordered(point: Point, words: Sequence[int]) -> list[int]:
    """To high-first order, or back from it."""
    swapped = [(word & 0xFF) << 8 | word >> 8 for word in words] if point.byte_order == "low_first" else list(words)
    return swapped[::-1] if point.word_order == "low_first" else swapped


def decode(point: Point, words: Sequence[int]) -> float | None:
    """None where the device says that it has no value. Codes are compared before scaling, at full width."""
    content = struct.pack(f">{point.registers}H", *_reordered(point, words))
    (raw,) = struct.unpack(_FORMATS[point.type], content)
    if not math.isfinite(raw) or any(_is_code(point, content, raw, code) for code in point.not_available):
        return None
    # Dividing by 10 is exact where multiplying by 0.1 is not.
    divisor = 1 / point.scale
    return float(raw / divisor if divisor.is_integer() else raw * point.scale)


def _is_code(point: Point, content: bytes, raw: float, code: float) -> bool:
    if isinstance(code, float) and point.type == "float32":
        return math.isclose(raw, code, rel_tol=2**-23)
    return code in (raw, int.from_bytes(content, "big"))


def encode(point: Point, value: float) -> list[int]:
    raw = value / point.scale
    content = struct.pack(_FORMATS[point.type], raw if point.type.startswith("float") else round(raw))
    return _reordered(point, struct.unpack(f">{point.registers}H", content))

"""Which encoding a text file has."""

import codecs
import re
from typing import NamedTuple

from plantmrv.errors import InputError

STRAY_BYTES = "plantmrv-cp1252"  # the error handler that reads what is not UTF-8 as Western Windows text
_MARKS = (
    ((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE), "utf-32"),
    ((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE), "utf-16"),
)
_OTHER_PAGES = ["cp1251", "cp1253", "cp1255", "cp1256", "cp874", "cp932", "gbk", "cp949", "cp950"]


class Encoding(NamedTuple):
    name: str
    guessed: bool = False  # digits and Latin letters are right, and other text may not be


def _as_western(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", errors="replace"), error.end


codecs.register_error(STRAY_BYTES, _as_western)


def detect_encoding(start: bytes, stated: str = "") -> Encoding:
    for marks, name in _MARKS:
        if start.startswith(marks):
            return Encoding(name)
    if start.startswith(codecs.BOM_UTF8):
        return Encoding("utf-8")
    if stated:
        try:
            b"0000".decode(stated, errors=STRAY_BYTES)
        except (LookupError, ValueError):
            raise InputError(f"'{stated}' is not an encoding. Give one such as utf-8 or cp1252.") from None
        return Encoding(stated)
    even, odd = start[:400:2].count(0), start[1:400:2].count(0)
    if abs(even - odd) > len(start[:400]) / 4:
        return Encoding("utf-16-be" if even > odd else "utf-16-le")
    # Western words have an accent here and there. Other scripts are runs of bytes that are not UTF-8.
    text = codecs.getincrementaldecoder("utf-8")("surrogateescape").decode(start)
    if start.isascii() or not re.search(
        "[\udc80-\udcff][^\0-\x7f]{3}|[^\0-\x7f]{3}[\udc80-\udcff]|(?:[\udc81-\udc9f][@-~]){2}", text
    ):
        return Encoding("utf-8")
    from charset_normalizer import from_bytes

    foreign = b"\n".join([line for line in start.splitlines() if not line.isascii()][:200])
    best = from_bytes(foreign, cp_isolation=_OTHER_PAGES, threshold=0.5).best()
    return Encoding(best.encoding if best else "cp1252", guessed=True)

"""Open a package from a stranger: refuse it before unpacking if it is unsafe, and sum each member."""

import hashlib
import stat
import zipfile
import zlib
from dataclasses import dataclass, field
from pathlib import Path

from plantmrv.errors import InputError

MAX_MEMBERS = 500_000
MAX_BYTES = 20 * 10**9
MAX_RATIO = 200  # tables and ledgers pack about tenfold
FREE_BYTES = 20 * 10**6  # allowed whatever the ratio
MAX_TEXT_BYTES = 10**9  # of a member that is read into memory
_ZIP_FAULTS = (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, RuntimeError, ValueError, OSError)


@dataclass
class Package:
    archive: zipfile.ZipFile
    sums: dict[str, str] = field(default_factory=dict)  # empty for a member that cannot be read

    def read(self, name: str) -> bytes:
        """Empty for a member that is missing or damaged."""
        if not self.sums.get(name):
            return b""
        if self.archive.getinfo(name).file_size > MAX_TEXT_BYTES:
            raise InputError(f"{name} is larger than {MAX_TEXT_BYTES // 10**6} MB.")
        return self.archive.read(name)


def open_zip(path: Path) -> zipfile.ZipFile:
    if not path.is_file():
        raise InputError(f"There is no file {path}.")
    if path.stat().st_size > MAX_BYTES:
        raise InputError(f"{path} is larger than {MAX_BYTES // 10**9} GB.")
    try:
        return zipfile.ZipFile(path)
    except _ZIP_FAULTS as error:
        raise InputError(f"{path} is damaged or is no zip: {error}.") from None


def unpack(archive: zipfile.ZipFile) -> Package:
    members = [info for info in archive.infolist() if not info.is_dir() or info.file_size]
    _refuse_unsafe(archive)
    package = Package(archive)
    for info in members:
        try:
            with archive.open(info) as member:
                package.sums[info.filename] = hashlib.file_digest(member, "sha256").hexdigest()  # type: ignore[call-overload]
        except _ZIP_FAULTS:
            package.sums[info.filename] = ""
    return package


def _refuse_unsafe(archive: zipfile.ZipFile) -> None:
    members, path = archive.infolist(), archive.filename
    if len(members) > MAX_MEMBERS or sum(info.file_size for info in members) > MAX_BYTES:
        raise InputError(f"{path} is too large: the limits are {MAX_MEMBERS:,} files and {MAX_BYTES // 10**9} GB.")
    if sum(info.file_size for info in members) > FREE_BYTES + MAX_RATIO * Path(str(path)).stat().st_size:
        raise InputError(f"{path} is too large: it would unpack to over {MAX_RATIO} times its size.")
    seen = set()
    for info in members:
        name = info.orig_filename
        parts = name.removesuffix("/").split("/")
        if {"", ".", ".."} & set(parts) or set("\\:\0") & set(name) or stat.S_ISLNK(info.external_attr >> 16):
            raise InputError(f"{path} holds a path that could leave its folder: {name!r}.")
        if name in seen:
            raise InputError(f"{path} holds {name!r} twice.")
        if info.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise InputError(f"{path} is damaged, or packs {name!r} in a way that packages do not use.")
        seen.add(name)

"""Files that are written once and named by their content."""

import hashlib
import os
import secrets
import shutil
from pathlib import Path


def write_once(path: Path, content: bytes | Path) -> None:
    """The file appears whole and on disk, or not at all."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{secrets.token_hex(8)}.partial")
    try:
        with partial.open("wb") as target:
            if isinstance(content, bytes):
                target.write(content)
            else:
                with content.open("rb") as source:
                    shutil.copyfileobj(source, target)
            target.flush()
            os.fsync(target.fileno())
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)
    if os.name == "posix":
        directory = os.open(path.parent, os.O_RDONLY)
        try:
            os.fsync(directory)
        finally:
            os.close(directory)


def sha256_of(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


class EvidenceFiles:
    """Originals: imported files, certificates, reports. The ledger holds their names."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def path(self, sha256: str) -> Path:
        return self.folder / sha256

    def keep(self, original: Path) -> str:
        sha256 = sha256_of(original)
        if not self.path(sha256).exists():
            write_once(self.path(sha256), original)
        return sha256

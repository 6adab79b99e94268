"""Write a period's package: one zip from which a verifier reaches the same number."""

import hashlib
import io
import secrets
import zipfile
from collections.abc import Mapping
from datetime import date
from pathlib import Path
from typing import IO

from plantmrv.audit import layout
from plantmrv.audit.closing import draw_up
from plantmrv.audit.documents import documents_of
from plantmrv.audit.folder import OpenPlant
from plantmrv.audit.signing import fingerprint, plant_key, public_hex
from plantmrv.audit.statement import Statement, closure_of
from plantmrv.errors import CheckFailed, InputError
from plantmrv.store.storage import Storage

_ALREADY_PACKED = (".parquet", ".xlsx", ".pdf")
Member = bytes | tuple[Path, str]  # content, or a file and the SHA-256 that it must have


def export(plant: OpenPlant, first: date, last: date, out: Path, version: int | None = None) -> Statement:
    """A closed period gives the same bytes each time, by default of its latest version. An open one gives a draft."""
    if out.is_dir() or not out.absolute().parent.is_dir():
        raise InputError(f"Cannot write {out}: name a file in a folder that exists.")
    if out.exists() and not zipfile.is_zipfile(out) and out.stat().st_size:
        raise InputError(f"{out} exists and is no zip, so it was left as it is.")
    storage = plant.storage
    members: dict[str, Member]
    if closure := _closure(storage, first, last, version):
        statement, through = closure
        members = {path: (storage.evidence.path(sha256), sha256) for path, sha256 in statement.documents.items()}
    else:
        statement, snapshot, result = draw_up(plant, first, last)
        members, through = {**documents_of(statement, snapshot, result)}, statement.ledger_seq
    basis = storage.ledger.view(statement.ledger_seq)
    for path, segment in layout.segment_members(basis).items():
        members[path] = (storage.segments.folder / segment.file, segment.sha256)
    for path, sha256 in layout.evidence_members(basis.chain()).items():
        members[path] = (storage.evidence.path(sha256), sha256)
    members[layout.LEDGER] = b"".join(map(layout.ledger_line, storage.ledger.view(through).chain()))

    partial = out.with_name(f".{secrets.token_hex(8)}.partial")
    try:
        _write(partial, storage, statement, members)
        partial.replace(out)
    finally:
        partial.unlink(missing_ok=True)
    return statement


def _closure(storage: Storage, first: date, last: date, version: int | None) -> tuple[Statement, int] | None:
    """The statement, and its place in the ledger."""
    ledger = storage.ledger.view()
    latest = closure_of(ledger, first, last)
    if latest is None and version is None:
        return None
    wanted = latest.version if latest and version is None else version
    for entry in ledger.all(Statement.KIND):
        statement = Statement.from_entry(entry)
        if statement.dates == (first, last) and statement.version == wanted:
            return statement, entry.seq
    raise InputError(f"{first} to {last} has no closed version {version}.")


def _write(path: Path, storage: Storage, statement: Statement, members: Mapping[str, Member]) -> None:
    key = plant_key(storage)
    with zipfile.ZipFile(path, "w") as archive:
        sums = {name: _add(archive, name, members[name]) for name in sorted(members)}
        manifest = layout.json_bytes(
            {
                "format": layout.FORMAT,
                "period": statement.subject,
                "status": "closed" if statement.version else "draft",
                "public_key": public_hex(key),
                "fingerprint": fingerprint(public_hex(key)),
                "files": sums,
            }
        )
        _add(archive, layout.MANIFEST, manifest)
        _add(archive, layout.SIGNATURE, key.sign(manifest))


def _add(archive: zipfile.ZipFile, name: str, member: Member) -> str:
    info = zipfile.ZipInfo(name)  # dated 1980, so the bytes do not depend on the day
    info.compress_type = zipfile.ZIP_STORED if name.endswith(_ALREADY_PACKED) else zipfile.ZIP_DEFLATED
    info.create_system, info.external_attr = 3, 0o100644 << 16
    source: IO[bytes]
    if isinstance(member, bytes):
        source, info.file_size = io.BytesIO(member), len(member)
    elif member[0].is_file():
        source, info.file_size = member[0].open("rb"), member[0].stat().st_size
    else:
        raise CheckFailed(f"{member[0]} is missing, and the package needs it as {name}. Restore it from a backup.")
    digest = hashlib.sha256()
    with source, archive.open(info, "w") as target:
        while block := source.read(2**20):
            digest.update(block)
            target.write(block)
    if not isinstance(member, bytes) and digest.hexdigest() != member[1]:
        raise CheckFailed(f"{member[0]} does not match its SHA-256 in the ledger. Restore it from a backup.")
    return digest.hexdigest()

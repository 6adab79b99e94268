"""Check a package, or a plant folder in place: signature, sums, chain, and then the figures from raw readings."""

import hashlib
import json
import tempfile
from dataclasses import dataclass, field
from itertools import combinations
from pathlib import Path
from typing import Any

from plantmrv.audit import layout
from plantmrv.audit.replay import Evidence, claimable, plant_file_text
from plantmrv.audit.signing import KEY_KIND, fingerprint, is_signed
from plantmrv.audit.statement import HEADLINES, Statement, closed_periods, differences, figures_of
from plantmrv.audit.unpacking import Package, open_zip, unpack
from plantmrv.config.plant import PLANT_FILE
from plantmrv.errors import InputError
from plantmrv.store.cache import Cache
from plantmrv.store.files import sha256_of
from plantmrv.store.ledger import Entry, Ledger, first_break
from plantmrv.store.segments import SegmentFiles
from plantmrv.store.storage import DATA_FOLDER
from plantmrv.version import VERSION

_MALFORMED = (ValueError, TypeError, KeyError, AttributeError, IndexError, OverflowError, RecursionError)


@dataclass
class Verdict:
    """A step that is in neither `passed` nor `problems` was not checked."""

    passed: list[str] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)
    periods: list[dict[str, object]] = field(default_factory=list)
    fingerprint: str = ""

    @property
    def ok(self) -> bool:
        return not self.problems

    def step(self, name: str, problems: list[str]) -> bool:
        self.problems += [problem for problem in problems if problem not in self.problems]
        self.passed += [] if problems else [name]
        return not problems

    def as_json(self) -> dict[str, object]:
        return {"ok": self.ok, **vars(self)}


def verify_package(path: Path, key: str | None = None, continues: Path | None = None) -> Verdict:
    """`key` pins the signer's fingerprint. `continues` is an earlier package that this one's ledger must extend."""
    verdict = Verdict()
    with open_zip(path) as archive, tempfile.TemporaryDirectory() as scratch:
        package = unpack(archive)
        entries = _check_seals(package, verdict)
        if key is not None:
            same = key.replace(":", "").strip().lower() == verdict.fingerprint
            verdict.step("the key is the pinned one", [] if same else [f"The key is {verdict.fingerprint}, not {key}."])
        if entries and continues:
            verdict.step(f"it continues {continues.name}", _continuity(continues, entries, verdict.fingerprint))
        if verdict.ok:
            try:
                _check_contents(package, entries, Path(scratch), verdict)
            except _MALFORMED as error:
                verdict.problems.append(f"The package is not one that plantmrv wrote: {error!r}.")
    return verdict


def _check_seals(package: Package, verdict: Verdict) -> list[Entry]:
    """Signature, sums and chain. Returns the ledger if it is whole."""
    if not {layout.MANIFEST, layout.SIGNATURE, layout.LEDGER} & set(package.sums):
        raise InputError(f"{package.archive.filename} is damaged or is no package: it has no {layout.MANIFEST}.")
    content = package.read(layout.MANIFEST)
    try:
        manifest = json.loads(content)
        listed, version = dict(manifest["files"]), int(manifest["format"])
        verdict.fingerprint = fingerprint(manifest["public_key"])
    except _MALFORMED:
        verdict.problems.append(f"{layout.MANIFEST} is missing or damaged.")
        return []
    signed = is_signed(content, package.read(layout.SIGNATURE), manifest["public_key"])
    if signed and version > layout.FORMAT:
        raise InputError(f"The package has format {version}, from a newer plantmrv. Upgrade plantmrv.")
    verdict.step("signature", [] if signed else [f"{layout.SIGNATURE} is not the signature of {layout.MANIFEST}."])
    extra = sorted(set(package.sums) - set(listed) - {layout.MANIFEST, layout.SIGNATURE})
    problems = _mismatches(listed, package.sums, "the manifest") + [f"{name} is not in the manifest." for name in extra]
    verdict.step(f"SHA-256 of {len(listed):,} files", problems)
    try:
        entries = [layout.ledger_entry(line) for line in package.read(layout.LEDGER).splitlines()]
    except _MALFORMED:
        entries = []
    return entries if _check_chain(entries, layout.LEDGER, verdict) else []


def _check_chain(entries: list[Entry], name: str, verdict: Verdict) -> bool:
    broken = first_break(entries)
    problems = [f"The chain in {name} breaks at entry {broken}."] if broken else []
    return verdict.step(f"chain of {len(entries):,} entries", problems if entries else [f"{name} cannot be read."])


def _mismatches(wanted: dict[str, str], found: dict[str, str], where: str) -> list[str]:
    return [
        f"{name} does not match its SHA-256 in {where}." if name in found else f"{name} is missing."
        for name, sha256 in wanted.items()
        if found.get(name) != sha256 or not sha256
    ]


def _continuity(earlier_path: Path, entries: list[Entry], key: str) -> list[str]:
    earlier = Verdict()
    with open_zip(earlier_path) as archive:
        before = _check_seals(unpack(archive), earlier)
    if not earlier.ok:
        return [f"{earlier_path.name}: {problem}" for problem in earlier.problems]
    problems = [] if earlier.fingerprint == key else [f"{earlier_path.name} was signed with another key."]
    changed = next((old.seq for old, new in zip(before, entries, strict=False) if old.hash != new.hash), None)
    if changed:
        problems.append(f"History was rewritten: entry {changed} is not the one in {earlier_path.name}.")
    elif len(before) > len(entries):
        problems.append(f"{earlier_path.name} has a longer ledger, so it is the later of the two.")
    return problems


def _check_contents(package: Package, entries: list[Entry], scratch: Path, verdict: Verdict) -> None:
    ledger = layout.ledger_of(entries)
    statement = Statement(**json.loads(package.read(layout.STATEMENT)))
    wanted = {}
    if statement.version or json.loads(package.read(layout.MANIFEST))["status"] != "draft":
        if entries[-1].kind != Statement.KIND:
            verdict.problems.append("The package is marked as closed, but its ledger does not end by closing it.")
            return
        statement = Statement.from_entry(entries[-1])
        wanted = dict(statement.documents)
    basis = ledger.view(statement.ledger_seq)
    segments = layout.segment_members(basis)
    wanted |= {name: segment.sha256 for name, segment in segments.items()} | layout.evidence_members(basis.chain())
    wanted[PLANT_FILE] = hashlib.sha256(plant_file_text(basis).encode()).hexdigest()
    problems = _mismatches(wanted, package.sums, "the ledger")
    if not ledger.view().all(KEY_KIND, verdict.fingerprint):
        problems.append("The ledger does not name the key that signed the package.")
    if not verdict.step("files against the ledger", problems):
        return
    for name in segments:
        package.archive.extract(name, scratch)
    evidence = Evidence(ledger, SegmentFiles(scratch / layout.READINGS), Cache(None))
    _check_overlaps(ledger, verdict)
    _recompute(evidence, statement, entries, verdict, json.loads(package.read(layout.RESULT)))


def _check_overlaps(ledger: Ledger, verdict: Verdict) -> None:
    pairs = combinations(closed_periods(ledger.view()), 2)
    problems = [f"{a.subject} and {b.subject} are both closed." for a, b in pairs if a.overlaps(b.start, b.end)]
    verdict.step("no closed periods overlap", problems)


def _recompute(
    evidence: Evidence, statement: Statement, entries: list[Entry], verdict: Verdict, printed: Any = None
) -> None:
    name = f"{statement.subject} ({statement.status})"
    problems = []
    if not 0 < statement.ledger_seq <= len(entries) or entries[statement.ledger_seq - 1].hash != statement.ledger_hash:
        problems.append(f"{name} rests on a ledger entry that this ledger does not have.")
    else:
        try:
            result = claimable(evidence.snapshot(statement.ledger_seq, statement.time), *statement.dates)
            figures = figures_of(result)
            problems += [f"{name} differs, stated -> recomputed: {d}" for d in differences(statement.figures, figures)]
            if printed is not None and not problems:
                stated = {symbol: printed[symbol] for symbol in HEADLINES}
                problems += [f"{layout.RESULT} differs: {d}" for d in differences(stated, figures)]
        except InputError as error:
            problems.append(f"{name} cannot be recomputed: {error}")
    if problems and statement.software != VERSION:
        problems.append(f"It was made by plantmrv {statement.software}, and this is {VERSION}.")
    verdict.step(f"{name} recomputed from raw readings", problems)
    verdict.periods.append(statement.summary())


def verify_folder(folder: Path) -> Verdict:
    """Reads the stored data as it is, trusting no cache and adding nothing."""
    data, verdict = folder / DATA_FOLDER, Verdict()
    if not (data / "ledger.sqlite").is_file():
        raise InputError(f"{folder.absolute()} holds no plant data. Name a package or a plant's folder.")
    ledger = Ledger(data / "ledger.sqlite")
    try:
        view = ledger.view()
        entries = list(view.chain())
        if not _check_chain(entries, "the ledger", verdict):
            return verdict
        keys = view.all(KEY_KIND)
        verdict.fingerprint = keys[-1].subject if keys else ""
        statements = Statement.read(view)
        views = [view, *(ledger.view(statement.ledger_seq) for statement in statements)]
        segments = {segment for each in views for segment in layout.segment_members(each).values()}
        wanted = {f"segments/{segment.file}": segment.sha256 for segment in segments}
        kept = [layout.evidence_members(entries), *(statement.documents for statement in statements)]
        wanted |= {f"evidence/{sha256}": sha256 for files in kept for sha256 in files.values()}
        found = {name: sha256_of(data / name) for name in wanted if (data / name).is_file()}
        verdict.step(f"SHA-256 of {len(wanted):,} files", sorted(_mismatches(wanted, found, "the ledger")))
        _check_overlaps(ledger, verdict)
        evidence = Evidence(ledger, SegmentFiles(data / "segments"), Cache(None))
        for statement in closed_periods(view):
            _recompute(evidence, statement, entries, verdict)
    finally:
        ledger.close()
    return verdict

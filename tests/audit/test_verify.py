import hashlib
import json
import shutil
import sqlite3
import zipfile

import pytest
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey
from cryptography.hazmat.primitives.serialization import load_pem_private_key

from plantmrv.store.segments import Segment, SegmentFiles
from tests.support.plants import cli


class Forgery:
    """What an owner could do to a package. The chain is rebuilt from the documented format, not by plantmrv."""

    def __init__(self, closed, scratch):
        self.closed, self.scratch = closed, scratch
        with zipfile.ZipFile(closed / "package.zip") as archive:
            self.members = {name: archive.read(name) for name in archive.namelist()}
        self.entries = [json.loads(line) for line in self.members["ledger.jsonl"].splitlines()]

    def change_last_reading(self):
        """Lowers the meter's reading at the end of 2024 by 50 kWh."""
        entry = [each for each in self.entries if each["kind"] == "segment"][-1]
        old = Segment("grid", **json.loads(entry["body"]))
        readings = SegmentFiles(self.closed / "data/segments").read(old)
        (new,) = SegmentFiles(self.scratch).write("grid", type(readings).of(readings.times, readings.values - 50))
        self.members[f"readings/{old.file}"] = (self.scratch / new.file).read_bytes()
        return entry, old, new

    def chain_again(self):
        previous = "0" * 64
        for entry in self.entries:
            if entry["kind"] == "closure":
                entry["body"] = json.dumps(json.loads(entry["body"]) | {"ledger_hash": previous})
            fields = [previous, *(entry[key] for key in ("seq", "time", "author", "kind", "subject", "batch", "body"))]
            entry["hash"] = previous = hashlib.sha256(json.dumps(fields, separators=(",", ":")).encode()).hexdigest()
        self.members["ledger.jsonl"] = "".join(json.dumps(entry) + "\n" for entry in self.entries).encode()

    def sign_again(self, key=None):
        key = key or load_pem_private_key((self.closed / "data/keys/signing.pem").read_bytes(), None)
        files = {
            name: hashlib.sha256(data).hexdigest() for name, data in self.members.items() if "manifest" not in name
        }
        manifest = json.loads(self.members["manifest.json"])
        manifest |= {"files": files, "public_key": key.public_key().public_bytes_raw().hex()}
        self.members["manifest.json"] = json.dumps(manifest).encode()
        self.members["manifest.sig"] = key.sign(self.members["manifest.json"])

    def verify(self, *flags, members=None):
        with zipfile.ZipFile(self.scratch / "forged.zip", "w", zipfile.ZIP_DEFLATED) as archive:
            for name, content in (members or self.members).items():
                archive.writestr(name, content)
        return cli("verify", self.scratch / "forged.zip", *flags)

    def one_of_each_kind(self):
        return {(name.partition("/")[0], name.rpartition(".")[2]): name for name in self.members}.values()


@pytest.fixture
def forgery(closed, tmp_path):
    return Forgery(closed, tmp_path)


def test_an_untouched_package_verifies_under_its_pinned_key(forgery, closed):
    assert forgery.verify("--key", cli("key", "--plant", closed).out.strip()).status == 0


def test_a_changed_byte_or_a_removal_is_named_in_every_kind_of_member(forgery):
    assert len(forgery.one_of_each_kind()) >= 13
    for name in forgery.one_of_each_kind():
        changed = bytearray(forgery.members[name])
        changed[len(changed) // 2] ^= 1
        others = {other: content for other, content in forgery.members.items() if other != name}
        for members in (others | {name: bytes(changed)}, others):
            outcome = forgery.verify(members=members)
            assert (outcome.status, name in outcome.out) == (1, True), name


def test_an_added_member_is_named(forgery):
    outcome = forgery.verify(members=forgery.members | {"tables/extra.csv": b"1"})
    assert (outcome.status, "tables/extra.csv is not in the manifest" in outcome.out) == (1, True)


def test_a_changed_reading_is_caught_though_summed_and_signed_afresh(forgery):
    entry, old, new = forgery.change_last_reading()
    forgery.sign_again()
    outcome = forgery.verify()
    assert (outcome.status, f"{old.file} does not match its SHA-256 in the ledger" in outcome.out) == (1, True)

    forgery.members[f"readings/{new.file}"] = forgery.members.pop(f"readings/{old.file}")
    entry["body"] = json.dumps(new.draft().body)
    forgery.chain_again()
    forgery.sign_again()
    outcome = forgery.verify()
    assert (outcome.status, "EC high: 36.6 -> 36.55" in outcome.out) == (1, True)


@pytest.mark.parametrize("name", ["report.pdf", "tables/daily.csv", "plant.yaml", "result.json"])
def test_a_changed_document_is_caught_though_signed_afresh(forgery, name):
    forgery.members[name] += b" "
    forgery.sign_again()
    assert f"{name} does not match its SHA-256 in the ledger" in forgery.verify().out


def test_only_an_earlier_package_exposes_a_history_rewritten_whole(forgery, closed):
    forgery.entries[3]["author"] = "someone else"
    forgery.chain_again()
    forgery.sign_again()
    assert forgery.verify().status == 0
    outcome = forgery.verify("--continues", closed / "package.zip")
    assert (outcome.status, "History was rewritten: entry 4" in outcome.out) == (1, True)


def test_a_key_that_the_ledger_does_not_know_is_caught(forgery):
    forgery.sign_again(Ed25519PrivateKey.generate())
    assert "The ledger does not name the key" in forgery.verify().out


def test_another_key_than_the_pinned_one_fails(forgery):
    outcome = forgery.verify("--key", "ab" * 32)
    assert (outcome.status, f"not {'ab' * 32}" in outcome.out) == (1, True)


@pytest.mark.parametrize("body", ["{}", "[]", '{"first":"x"}', "not json"])
def test_a_signed_ledger_of_nonsense_fails_without_a_traceback(forgery, body):
    next(entry for entry in forgery.entries if entry["kind"] == "load")["body"] = body
    forgery.chain_again()
    forgery.sign_again()
    assert forgery.verify().status == 1


@pytest.mark.parametrize(
    ("name", "size", "said"),
    [
        ("../outside", 1, "could leave its folder"),
        ("/outside", 1, "could leave its folder"),
        ("readings\\..\\..\\outside", 1, "could leave its folder"),
        ("zeros", 150 * 10**6, "too large"),
    ],
)
def test_an_unsafe_zip_is_refused(forgery, name, size, said):
    outcome = forgery.verify(members={"manifest.json": b"{}", name: bytes(size)})
    assert (outcome.status, said in outcome.err) == (2, True)


def test_a_cut_off_zip_is_refused(closed, tmp_path):
    (tmp_path / "cut.zip").write_bytes((closed / "package.zip").read_bytes()[:-900])
    outcome = cli("verify", tmp_path / "cut.zip")
    assert (outcome.status, "damaged" in outcome.err) == (2, True)


def test_a_plant_folder_is_checked_in_place(closed, tmp_path):
    folder = shutil.copytree(closed, tmp_path / "plant")
    assert cli("verify", folder).status == 0
    segment = sorted((folder / "data/segments").rglob("*.parquet"))[15]
    segment.unlink()
    assert f"{segment.name} is missing" in cli("verify", "--plant", folder).out
    with sqlite3.connect(folder / "data/ledger.sqlite") as ledger:
        ledger.executescript("DROP TRIGGER no_update; UPDATE entries SET author='x' WHERE seq=5")
    outcome = cli("verify", folder)
    assert (outcome.status, "breaks at entry 5" in outcome.out) == (1, True)

"""The append-only, hash-chained record of everything that is not a series."""

import hashlib
import json
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from plantmrv import clock
from plantmrv.store.database import Database

MIGRATIONS = [
    [
        "CREATE TABLE entries (seq INTEGER PRIMARY KEY, time INTEGER NOT NULL, author TEXT NOT NULL,"
        " kind TEXT NOT NULL, subject TEXT NOT NULL, batch TEXT NOT NULL, body TEXT NOT NULL,"
        " hash TEXT NOT NULL, identity BLOB NOT NULL UNIQUE)",
        "CREATE INDEX entries_by_subject ON entries (kind, subject)",
        "CREATE INDEX entries_by_author ON entries (author)",
        "CREATE TRIGGER no_update BEFORE UPDATE ON entries BEGIN SELECT RAISE(ABORT, 'append-only'); END",
        "CREATE TRIGGER no_delete BEFORE DELETE ON entries BEGIN SELECT RAISE(ABORT, 'append-only'); END",
    ]
]
GENESIS = "0" * 64
SYSTEM = "plantmrv"  # the author of what the jobs write
WITHDRAWAL = "withdrawal"  # an entry of this kind takes the batch named in its subject out of use
_COLUMNS = "seq, time, author, kind, subject, batch, body, hash"


@dataclass(frozen=True)
class Draft:
    kind: str
    subject: str
    body: dict[str, Any]


@dataclass(frozen=True)
class Entry:
    seq: int
    time: int
    author: str
    kind: str
    subject: str
    batch: str  # the import that it came with, if any
    text: str  # the body, as it was hashed
    hash: str

    @property
    def body(self) -> dict[str, Any]:
        body: dict[str, Any] = json.loads(self.text)
        return body


def canonical(value: object) -> str:
    return json.dumps(value, sort_keys=True, separators=(",", ":"), allow_nan=False)


def chain_hash(previous: str, *fields: int | str) -> str:
    """SHA-256 of the JSON list: previous hash, seq, time, author, kind, subject, batch, body text."""
    return hashlib.sha256(canonical([previous, *fields]).encode()).hexdigest()


def first_break(entries: Iterable[Entry]) -> int | None:
    """The position of the first entry that does not follow from those before it."""
    previous = GENESIS
    for seq, e in enumerate(entries, start=1):
        if e.seq != seq or e.hash != chain_hash(previous, seq, e.time, e.author, e.kind, e.subject, e.batch, e.text):
            return seq
        previous = e.hash
    return None


class Ledger:
    def __init__(self, path: Path | None) -> None:
        self.database = Database(path, MIGRATIONS)

    def append(self, drafts: Iterable[Draft], author: str = SYSTEM, batch: str = "") -> int:
        """All or nothing. What the same batch already holds is skipped; returns how many were new."""
        now = clock.now()
        with self.database.transaction() as connection:
            first, previous = self.head()
            seq = first
            for draft in drafts:
                content = (draft.kind, draft.subject, batch, canonical(draft.body))
                fields = (seq + 1, now, author, *content)
                digest = chain_hash(previous, *fields)
                identity = hashlib.sha256(canonical(content).encode()).digest()[:16]
                sql = "INSERT INTO entries VALUES (?,?,?,?,?,?,?,?,?) ON CONFLICT (identity) DO NOTHING"
                if connection.execute(sql, (*fields, digest, identity)).rowcount:
                    seq, previous = seq + 1, digest
        return seq - first

    def head(self) -> tuple[int, str]:
        rows = self.database.query("SELECT seq, hash FROM entries ORDER BY seq DESC LIMIT 1")
        return (rows[0][0], rows[0][1]) if rows else (0, GENESIS)

    def written_by(self, author: str, after: int, limit: int) -> list[Entry]:
        sql = f"SELECT {_COLUMNS} FROM entries WHERE author=? AND seq>? ORDER BY seq LIMIT ?"
        return [Entry(*row) for row in self.database.query(sql, author, after, limit)]

    def view(self, up_to: int | None = None) -> "LedgerView":
        return LedgerView(self.database, self.head()[0] if up_to is None else up_to)

    def close(self) -> None:
        self.database.close()


class LedgerView:
    """The ledger as it stood at one entry. Later appends do not show."""

    def __init__(self, database: Database, seq: int) -> None:
        self._database, self.seq = database, seq
        self.withdrawn = frozenset(entry.subject for entry in self.all(WITHDRAWAL))

    def all(self, kind: str, subject: str | None = None) -> list[Entry]:
        where, arguments = ("kind=?", (kind,)) if subject is None else ("kind=? AND subject=?", (kind, subject))
        sql = f"SELECT {_COLUMNS} FROM entries WHERE {where} AND seq<=? ORDER BY seq"
        return [Entry(*row) for row in self._database.query(sql, *arguments, self.seq)]

    def in_force(self, kind: str, subject: str | None = None) -> list[Entry]:
        """Without withdrawn batches, and with what several batches hold given once."""
        entries: dict[tuple[str, str], Entry] = {}
        for entry in self.all(kind, subject):
            if entry.batch not in self.withdrawn:
                entries.setdefault((entry.subject, entry.text), entry)
        return list(entries.values())

    def at_least(self, kind: str, subject: str, field: str, least: int) -> list[Entry]:
        """Those of `all` whose body has at least this number in `field`."""
        sql = (
            f"SELECT {_COLUMNS} FROM entries WHERE kind=? AND subject=? AND seq<=?"
            " AND json_extract(body, ?)>=? ORDER BY seq"
        )
        return [Entry(*row) for row in self._database.query(sql, kind, subject, self.seq, f"$.{field}", least)]

    def greatest(self, kind: str, subject: str, field: str) -> Entry | None:
        """The entry in force whose body has the greatest number in `field`."""
        sql = (
            f"SELECT {_COLUMNS} FROM entries WHERE kind=? AND subject=? AND seq<=?"
            " AND batch NOT IN (SELECT value FROM json_each(?)) ORDER BY json_extract(body, ?) DESC LIMIT 1"
        )
        rows = self._database.query(sql, kind, subject, self.seq, canonical(sorted(self.withdrawn)), f"$.{field}")
        return Entry(*rows[0]) if rows else None

    def subjects(self, kind: str) -> list[str]:
        sql = "SELECT DISTINCT subject FROM entries WHERE kind=? AND seq<=? ORDER BY subject"
        return [row[0] for row in self._database.query(sql, kind, self.seq)]

    def chain(self, after: int = 0) -> Iterator[Entry]:
        sql = f"SELECT {_COLUMNS} FROM entries WHERE seq>? AND seq<=? ORDER BY seq LIMIT 5000"
        while rows := self._database.query(sql, after, self.seq):
            yield from (Entry(*row) for row in rows)
            after = rows[-1][0]

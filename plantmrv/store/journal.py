"""Where collected data is committed first. Only then is it acknowledged."""

import json
import secrets
from collections import defaultdict
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from plantmrv import clock
from plantmrv.store import rejections
from plantmrv.store.database import Database
from plantmrv.store.ledger import Draft, canonical
from plantmrv.store.readings import Readings
from plantmrv.store.rejections import Rejected, Rejections

__all__ = ["Batch", "Held", "Journal", "Rejected"]

MIGRATIONS = [
    [
        "CREATE TABLE readings (id INTEGER PRIMARY KEY AUTOINCREMENT, channel TEXT NOT NULL,"
        " times BLOB NOT NULL, vals BLOB NOT NULL)",
        "CREATE TABLE records (id INTEGER PRIMARY KEY AUTOINCREMENT, kind TEXT NOT NULL, subject TEXT NOT NULL,"
        " body TEXT NOT NULL)",
        "CREATE TABLE held (id INTEGER PRIMARY KEY, arrival INTEGER NOT NULL, instrument TEXT NOT NULL,"
        " topic TEXT NOT NULL, payload BLOB NOT NULL)",
        "CREATE TABLE latest (channel TEXT PRIMARY KEY, time INTEGER NOT NULL, value REAL NOT NULL)",
        *rejections.TABLES,
        "CREATE TABLE state (key TEXT PRIMARY KEY, value TEXT NOT NULL)",
    ]
]
DRAIN_READINGS = 60_000
DRAIN_ROWS = 5000


class Held(NamedTuple):
    """A message that waited at the broker and has no time of its own. It gets one when the whole queue is in."""

    arrival: int
    instrument: str
    topic: str
    payload: bytes


@dataclass
class Batch:
    """What is committed together. `state` is a collector's memory, which must survive a restart."""

    readings: list[tuple[str, int, float]] = field(default_factory=list)  # channel, time, value
    records: list[Draft] = field(default_factory=list)
    rejected: list[Rejected] = field(default_factory=list)
    state: dict[str, str] = field(default_factory=dict)
    held: list[Held] = field(default_factory=list)
    releases_held: bool = False  # this batch holds what became of the held messages

    def extend(self, other: "Batch") -> None:
        self.readings += other.readings
        self.records += other.records
        self.rejected += other.rejected
        self.state |= other.state
        self.held += other.held
        self.releases_held |= other.releases_held


class Journal:
    def __init__(self, path: Path) -> None:
        self.database = Database(path, MIGRATIONS)
        self.rejections = Rejections(self.database)

    def commit(self, batch: Batch) -> None:
        by_channel: dict[str, list[tuple[int, float]]] = defaultdict(list)
        for channel, time, value in batch.readings:
            by_channel[channel].append((time, value))
        records = [(draft.kind, draft.subject, canonical(draft.body)) for draft in batch.records]
        with self.database.transaction() as connection:
            for channel, pairs in by_channel.items():
                self.commit_readings(channel, Readings.of(*zip(*pairs, strict=True)))
            connection.executemany("INSERT INTO records VALUES (NULL,?,?,?)", records)
            self.rejections.add(batch.rejected)
            if batch.releases_held:
                connection.execute("DELETE FROM held")
            connection.executemany("INSERT INTO held VALUES (NULL,?,?,?,?)", batch.held)
            connection.executemany("REPLACE INTO state VALUES (?,?)", batch.state.items())

    def commit_readings(self, channel: str, readings: Readings) -> None:
        with self.database.transaction() as connection:
            for first in range(0, len(readings), DRAIN_READINGS):
                part = readings[first : first + DRAIN_READINGS]
                row = (channel, part.times.tobytes(), part.values.tobytes())
                connection.execute("INSERT INTO readings VALUES (NULL,?,?,?)", row)
            if len(readings):
                newest = readings.times.argmax()
                connection.execute(
                    "INSERT INTO latest VALUES (?1,?2,?3) ON CONFLICT (channel) DO UPDATE SET time=?2, value=?3"
                    " WHERE time<=?2 OR time>?4",  # a time from a clock that ran ahead must not stand for ever
                    (channel, int(readings.times[newest]), float(readings.values[newest]), clock.now() + clock.DAY),
                )

    def latest(self) -> dict[str, tuple[int, float]]:
        """The time and value of each channel's newest reading that came through this journal."""
        return {channel: (time, value) for channel, time, value in self.database.query("SELECT * FROM latest")}

    def held(self) -> list[Held]:
        return [Held(*row[1:]) for row in self.database.query("SELECT * FROM held ORDER BY id")]

    def oldest_readings(self, after: int = 0) -> tuple[int, dict[str, Readings]]:
        """The next stretch of the backlog, and the id to pass to `drop_readings` once it is stored."""
        last = size = 0
        parts: dict[str, tuple[bytearray, bytearray]] = defaultdict(lambda: (bytearray(), bytearray()))
        with self.database.rows("SELECT id, channel, times, vals FROM readings WHERE id>? ORDER BY id", after) as rows:
            for row_id, channel, times, values in rows:
                all_times, all_values = parts[channel]
                all_times += times
                all_values += values
                last, size = row_id, size + len(times)
                if size >= DRAIN_READINGS * 8:
                    break
        return last, {name: Readings.merge([Readings.from_bytes(*map(bytes, part))]) for name, part in parts.items()}

    def newest_reading_id(self) -> int:
        return int(self.database.query("SELECT coalesce(max(id), 0) FROM readings")[0][0])

    def drop_readings(self, up_to: int, refused: list[Rejected], state: dict[str, str]) -> None:
        with self.database.transaction() as connection:
            if connection.execute("DELETE FROM readings WHERE id<=?", (up_to,)).rowcount:
                self.commit(Batch(rejected=refused, state=state))

    def oldest_records(self) -> tuple[int, list[Draft]]:
        rows = self.database.query("SELECT id, kind, subject, body FROM records ORDER BY id LIMIT ?", DRAIN_ROWS)
        return rows[-1][0] if rows else 0, [Draft(kind, subject, json.loads(body)) for _, kind, subject, body in rows]

    def drop_records(self, up_to: int) -> None:
        self.database.query("DELETE FROM records WHERE id<=?", up_to)

    def backlog(self) -> int:
        """Readings that the series store does not have yet."""
        return int(self.database.query("SELECT total(length(times)) / 8 FROM readings")[0][0])

    def holds(self, channel: str) -> bool:
        sql = "SELECT 1 FROM readings WHERE channel=? UNION ALL SELECT 1 FROM records WHERE subject=? LIMIT 1"
        return bool(self.database.query(sql, channel, channel))

    def rejected(self) -> dict[int, Rejected]:
        return dict(self.rejections.oldest_first())

    def state(self, key: str) -> str | None:
        rows = self.database.query("SELECT value FROM state WHERE key=?", key)
        return str(rows[0][0]) if rows else None

    def states(self, prefix: str) -> dict[str, str]:
        """Each state whose key starts with `prefix`, by the rest of its key."""
        rows = self.database.query("SELECT key, value FROM state WHERE key>=? AND key<?", prefix, prefix + "\U0010ffff")
        return {key.removeprefix(prefix): value for key, value in rows}

    def set_state(self, key: str, value: str) -> None:
        self.database.query("REPLACE INTO state VALUES (?,?)", key, value)

    def forget_state(self, key: str, value: str) -> None:
        """Only if it still has this value."""
        self.database.query("DELETE FROM state WHERE key=? AND value=?", key, value)

    def identity(self) -> str:
        """A random name for this folder's collector, made once."""
        if self.state("identity") is None:
            self.database.query("INSERT OR IGNORE INTO state VALUES ('identity', ?)", secrets.token_hex(6))
        return str(self.state("identity"))

    def close(self) -> None:
        self.database.close()

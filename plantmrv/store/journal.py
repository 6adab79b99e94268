"""Where collected data is committed first. Only then is it acknowledged."""

import json
import secrets
from collections import defaultdict
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from plantmrv.clock import DAY
from plantmrv.store.database import Database
from plantmrv.store.ledger import Draft, canonical
from plantmrv.store.readings import Readings

MIGRATIONS = [
    [
        "CREATE TABLE readings (id INTEGER PRIMARY KEY AUTOINCREMENT, channel TEXT NOT NULL,"
        " times BLOB NOT NULL, vals BLOB NOT NULL)",
        "CREATE TABLE records (id INTEGER PRIMARY KEY AUTOINCREMENT, kind TEXT NOT NULL, subject TEXT NOT NULL,"
        " body TEXT NOT NULL)",
        "CREATE TABLE rejected (id INTEGER PRIMARY KEY AUTOINCREMENT, arrival INTEGER NOT NULL,"
        " subject TEXT NOT NULL, origin TEXT NOT NULL, reason TEXT NOT NULL, payload BLOB NOT NULL)",
        "CREATE TABLE state (key TEXT PRIMARY KEY, value TEXT NOT NULL)",
    ]
]
DRAIN_READINGS = 100_000
DRAIN_ROWS = 5000


class Rejected(NamedTuple):
    """Something received that is no reading, kept aside whole."""

    arrival: int
    subject: str  # the channel that it was meant for
    origin: str  # an MQTT topic, or the name of what refused it
    reason: str
    payload: bytes


@dataclass
class Batch:
    """What is committed together. `state` is a collector's memory, which must survive a restart."""

    readings: list[tuple[str, int, float]] = field(default_factory=list)  # channel, time, value
    records: list[Draft] = field(default_factory=list)
    rejected: list[Rejected] = field(default_factory=list)
    state: dict[str, str] = field(default_factory=dict)

    def extend(self, other: "Batch") -> None:
        self.readings += other.readings
        self.records += other.records
        self.rejected += other.rejected
        self.state |= other.state


class Journal:
    def __init__(self, path: Path) -> None:
        self.database = Database(path, MIGRATIONS)

    def commit(self, batch: Batch) -> None:
        by_channel: dict[str, list[tuple[int, float]]] = defaultdict(list)
        for channel, time, value in batch.readings:
            by_channel[channel].append((time, value))
        records = [(draft.kind, draft.subject, canonical(draft.body)) for draft in batch.records]
        with self.database.transaction() as connection:
            for channel, pairs in by_channel.items():
                self.commit_readings(channel, Readings.of(*zip(*pairs, strict=True)))
            connection.executemany("INSERT INTO records VALUES (NULL,?,?,?)", records)
            connection.executemany("INSERT INTO rejected VALUES (NULL,?,?,?,?,?)", batch.rejected)
            connection.executemany("REPLACE INTO state VALUES (?,?)", batch.state.items())

    def commit_readings(self, channel: str, readings: Readings) -> None:
        with self.database.transaction() as connection:
            for first in range(0, len(readings), DRAIN_READINGS):
                part = readings[first : first + DRAIN_READINGS]
                row = (channel, part.times.tobytes(), part.values.tobytes())
                connection.execute("INSERT INTO readings VALUES (NULL,?,?,?)", row)

    def oldest_readings(self) -> tuple[int, dict[str, Readings]]:
        """The next stretch of the backlog, and the id to pass to `drop_readings` once it is stored."""
        last, count = 0, 0
        for row_id, size in self.database.query(
            "SELECT id, length(times) FROM readings ORDER BY id LIMIT ?", DRAIN_ROWS
        ):
            last, count = row_id, count + size // 8
            if count >= DRAIN_READINGS:
                break
        parts: dict[str, list[Readings]] = defaultdict(list)
        for channel, times, values in self.database.query(
            "SELECT channel, times, vals FROM readings WHERE id<=?", last
        ):
            parts[channel].append(Readings.from_bytes(times, values))
        return last, {channel: Readings.merge(chunks) for channel, chunks in parts.items()}

    def newest_reading_id(self) -> int:
        return int(self.database.query("SELECT coalesce(max(id), 0) FROM readings")[0][0])

    def drop_readings(self, up_to: int, refused: list[Rejected]) -> None:
        with self.database.transaction() as connection:
            if connection.execute("DELETE FROM readings WHERE id<=?", (up_to,)).rowcount:
                self.commit(Batch(rejected=refused))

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
        rows = self.database.query("SELECT id, arrival, subject, origin, reason, payload FROM rejected ORDER BY id")
        return {row[0]: Rejected(*row[1:]) for row in rows}

    def rejections_by_day(self) -> list[tuple[str, int, int, int, str]]:
        """For each subject and UTC day: the first and last arrival, the count and one reason."""
        sql = "SELECT subject, min(arrival), max(arrival), count(*), min(reason) FROM rejected GROUP BY 1, arrival / ?"
        return self.database.query(sql, DAY)

    def state(self, key: str) -> str | None:
        rows = self.database.query("SELECT value FROM state WHERE key=?", key)
        return str(rows[0][0]) if rows else None

    def identity(self) -> str:
        """A random name for this folder's collector, made once."""
        self.database.query("INSERT OR IGNORE INTO state VALUES ('identity', ?)", secrets.token_hex(6))
        return str(self.state("identity"))

    def close(self) -> None:
        self.database.close()

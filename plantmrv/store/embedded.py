"""The series store that needs no server. It holds readings only until they are sealed."""

from collections.abc import Mapping
from pathlib import Path

from plantmrv.store.database import Database
from plantmrv.store.readings import Readings
from plantmrv.store.series import ChannelDay, Refusal

MIGRATIONS = [
    [
        "CREATE TABLE chunks (id INTEGER PRIMARY KEY AUTOINCREMENT, channel TEXT NOT NULL, day INTEGER NOT NULL,"
        " times BLOB NOT NULL, vals BLOB NOT NULL)",
        "CREATE INDEX chunks_by_day ON chunks (channel, day)",
    ]
]
SMALL_CHUNK_BYTES = 2048


class EmbeddedStore:
    def __init__(self, path: Path) -> None:
        self.database = Database(path, MIGRATIONS)

    def check(self) -> None:
        """A file that is open answers."""

    def write(self, batch: Mapping[str, Readings]) -> list[Refusal]:
        with self.database.transaction():
            for channel, readings in batch.items():
                for day, part in readings.by_day():
                    self._append(channel, day, part)
        return []

    def _append(self, channel: str, day: int, readings: Readings) -> None:
        """Live readings come a few at a time, so they join the day's last chunk while that is small."""
        query = self.database.query
        times, values = readings.times.tobytes(), readings.values.tobytes()
        last = query(
            "SELECT id, times, vals FROM chunks WHERE channel=? AND day=? ORDER BY id DESC LIMIT 1", channel, day
        )
        if last and len(last[0][1]) < SMALL_CHUNK_BYTES:
            times, values = last[0][1] + times, last[0][2] + values
            query("DELETE FROM chunks WHERE id=?", last[0][0])
        query("INSERT INTO chunks (channel, day, times, vals) VALUES (?,?,?,?)", channel, day, times, values)

    def revisions(self) -> dict[ChannelDay, int]:
        rows = self.database.query("SELECT channel, day, max(id) FROM chunks GROUP BY channel, day")
        return {(channel, day): revision for channel, day, revision in rows}

    def read(self, channel: str, day: int) -> Readings:
        rows = self.database.query("SELECT times, vals FROM chunks WHERE channel=? AND day=? ORDER BY id", channel, day)
        return Readings.merge(Readings.from_bytes(*row) for row in rows)

    def release(self, sealed: Mapping[ChannelDay, int]) -> None:
        with self.database.transaction() as connection:
            rows = [(*key, revision) for key, revision in sealed.items()]
            connection.executemany("DELETE FROM chunks WHERE channel=? AND day=? AND id<=?", rows)

    def close(self) -> None:
        self.database.close()

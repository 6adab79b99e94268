"""What can be worked out again: rollups, and how far sealing has come. The file may be deleted."""

from collections.abc import Iterable, Mapping
from pathlib import Path

from plantmrv.store.database import Database
from plantmrv.store.series import ChannelDay

MIGRATIONS = [
    [
        "CREATE TABLE rollups (channel TEXT, day INTEGER, key TEXT NOT NULL, knots BLOB NOT NULL,"
        " PRIMARY KEY (channel, day))",
        "CREATE TABLE sealed (channel TEXT, day INTEGER, revision INTEGER NOT NULL, PRIMARY KEY (channel, day))",
    ]
]


class Cache:
    def __init__(self, path: Path | None) -> None:
        self.database = Database(path, MIGRATIONS, durable=False)

    def rollups(self, channel: str) -> dict[int, tuple[str, bytes]]:
        rows = self.database.query("SELECT day, key, knots FROM rollups WHERE channel=?", channel)
        return {day: (key, knots) for day, key, knots in rows}

    def keep_rollups(self, channel: str, rollups: Iterable[tuple[int, str, bytes]]) -> None:
        with self.database.transaction() as connection:
            connection.executemany("REPLACE INTO rollups VALUES (?,?,?,?)", [(channel, *row) for row in rollups])

    def sealed_revisions(self) -> dict[ChannelDay, int]:
        return {(channel, day): revision for channel, day, revision in self.database.query("SELECT * FROM sealed")}

    def mark_sealed(self, revisions: Mapping[ChannelDay, int]) -> None:
        with self.database.transaction() as connection:
            rows = [(*key, revision) for key, revision in revisions.items()]
            connection.executemany("REPLACE INTO sealed VALUES (?,?,?)", rows)

    def close(self) -> None:
        self.database.close()

"""Carry collectors' records and heartbeats through InfluxDB, to the machine that runs the jobs."""

import hashlib
import json
from collections.abc import Sequence
from contextlib import suppress

from plantmrv import clock
from plantmrv.errors import StoreUnavailable
from plantmrv.store.heartbeat import Heartbeat, parse_heartbeat
from plantmrv.store.influx import read_revisions, revision_lines
from plantmrv.store.influx_client import DAYS_PER_QUERY, NANOSECONDS, InfluxClient, in_days
from plantmrv.store.ledger import Draft, Entry, canonical
from plantmrv.store.series import ChannelDay

RECORDS = "plantmrv1_records"
RECORD_REVISIONS = "plantmrv1_record_revisions"
HEARTBEATS = "plantmrv1_collectors"


class Relay:
    def __init__(self, client: InfluxClient) -> None:
        self._client = client

    def send(self, collector: str, entries: Sequence[Entry]) -> None:
        """They are stamped with the time of sending. Sending them again does no harm, as the ledger keeps one."""
        now = self._now()
        lines = []
        for entry in entries:
            text = canonical([entry.kind, entry.subject, entry.body])
            stamp = now * NANOSECONDS + entry.seq % NANOSECONDS
            lines.append(f'{RECORDS},collector={collector} record={_string(text)},sha256="{_sha256(text)}" {stamp}')
        marks = revision_lines(RECORD_REVISIONS, "collector", [(collector, now // clock.DAY)])
        if reason := self._client.write(lines) or self._client.write(marks):
            raise StoreUnavailable(f"InfluxDB at {self._client.url} refused loads or notices: {reason}.")

    def revisions(self) -> dict[ChannelDay, int]:
        """By collector and day of sending."""
        return read_revisions(self._client, RECORD_REVISIONS, "collector")

    def read(self, collector: str, day: int) -> tuple[list[Draft], int]:
        """The records in order of sending, and the number of points that do not match their checksum."""
        statement = f"SELECT record, sha256 FROM {RECORDS} WHERE collector = $collector AND {in_days(day, 1)}"
        rows = [row for series in self._client.query(statement, collector=collector) or () for row in series["values"]]
        drafts = []
        for _, text, sha256 in rows:
            with suppress(TypeError, ValueError):
                if _sha256(str(text)) == sha256:
                    drafts.append(Draft(*json.loads(text)))
        return drafts, len(rows) - len(drafts)

    def announce(self, beat: Heartbeat) -> None:
        midnight = self._now() // clock.DAY * clock.DAY  # each one replaces the day's last, so that they do not pile up
        text = _string(beat.model_dump_json())
        self._client.write([f"{HEARTBEATS},collector={beat.collector} heartbeat={text} {midnight * NANOSECONDS}"])

    def heartbeats(self) -> list[Heartbeat]:
        days = in_days(clock.now() // clock.DAY + 2 - DAYS_PER_QUERY, DAYS_PER_QUERY)
        statement = f"SELECT last(heartbeat) FROM {HEARTBEATS} WHERE {days} GROUP BY collector"
        found = self._client.query(statement, quick=True) or ()
        return [beat for series in found if (beat := parse_heartbeat(str(series["values"][0][1])))]

    def _now(self) -> int:
        if (now := clock.now()) < clock.EARLIEST:
            raise StoreUnavailable("This machine's clock is not set, so nothing is sent to InfluxDB yet.")
        return now


def _string(text: str) -> str:
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"') + '"'


def _sha256(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()

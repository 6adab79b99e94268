"""InfluxDB through `/write` and InfluxQL, which versions 1, 2 and 3 all serve.

InfluxDB keeps one value for a series and instant. Readings have millisecond times, so the six digits
below carry a hash of the value: a replayed reading lands on itself, and a different value for the same
instant lands beside it.
"""

import json
import os
import secrets
from base64 import b64encode
from collections.abc import Mapping
from typing import Any

import numpy as np

from plantmrv import clock
from plantmrv.config.store import InfluxSettings
from plantmrv.errors import StoreUnavailable
from plantmrv.store.readings import Readings, Times, Values
from plantmrv.store.series import ChannelDay, Refusal

# The digit is the format version.
READINGS = "plantmrv1_readings"
REVISIONS = "plantmrv1_revisions"
NANOSECONDS = 1_000_000  # in a millisecond
LINES_PER_REQUEST = 20_000
DAYS_PER_QUERY = 400  # InfluxDB 3 Core refuses a query over more than 432 files
TIMEOUT = 30 * clock.SECOND


def value_hash(values: Values) -> Times:
    bits = values.view(np.uint64)
    mixed = (bits ^ (bits >> np.uint64(32))) * np.uint64(0x9E3779B97F4A7C15)
    return ((mixed >> np.uint64(32)) % np.uint64(NANOSECONDS)).astype(np.int64)


class InfluxStore:
    def __init__(self, settings: InfluxSettings) -> None:
        from influxdb_client import InfluxDBClient

        self.url, self.database = settings.influxdb.rstrip("/"), settings.database
        self._client = InfluxDBClient(self.url, timeout=TIMEOUT, retries=False)
        self._headers = _authorisation()

    def write(self, batch: Mapping[str, Readings]) -> list[Refusal]:
        lines = [line for channel, readings in batch.items() for line in _lines(channel, readings)]
        days = [(channel, day, part) for channel, readings in batch.items() for day, part in readings.by_day()]
        reason = self._post_lines(lines)
        # Revisions go second, so that whoever sees one can read the readings behind it.
        revision = secrets.randbits(52)
        marks = [
            f"{REVISIONS},channel={channel} revision={revision} {day * clock.DAY * NANOSECONDS}"
            for channel, day, _ in days
        ]
        reason = self._post_lines(marks) or reason
        if not reason:
            return []
        # The server does not say which lines it dropped, so read back what it kept.
        marked = self.revisions()
        missing = [
            Refusal(channel, part.without(self.read(channel, day)) if (channel, day) in marked else part, reason)
            for channel, day, part in days
        ]
        return [refusal for refusal in missing if len(refusal.readings)]

    def revisions(self) -> dict[ChannelDay, int]:
        firsts = range(clock.EARLIEST // clock.DAY, clock.now() // clock.DAY + 2, DAYS_PER_QUERY)
        statements = [
            f"SELECT revision FROM {REVISIONS} WHERE {_days(first, DAYS_PER_QUERY)} GROUP BY channel"
            for first in firsts
        ]
        try:
            found = self.query(";".join(statements))
        except StoreUnavailable:
            # Of several statements, version 1.6 says only "not executed", also for a database not yet made.
            found = [series for statement in statements for series in self.query(statement)]
        return {
            (series["tags"]["channel"], time // NANOSECONDS // clock.DAY): int(revision)
            for series in found
            for time, revision in series["values"]
        }

    def read(self, channel: str, day: int) -> Readings:
        statement = f'SELECT "value" FROM {READINGS} WHERE channel = $channel AND {_days(day, 1)}'
        rows = [row for series in self.query(statement, channel=channel) for row in series["values"]]
        times = np.array([row[0] for row in rows], dtype=np.int64)
        return Readings.merge([Readings.of(times // NANOSECONDS, [row[1] for row in rows])])

    def release(self, sealed: Mapping[ChannelDay, int]) -> None:
        """InfluxDB keeps everything: other tools read it too."""

    def close(self) -> None:
        self._client.close()

    def query(self, statement: str, **parameters: str) -> list[dict[str, Any]]:
        """The series of all results, with times in nanoseconds."""
        status, text = self._request("GET", "/query", q=statement, epoch="ns", params=json.dumps(parameters))
        try:
            results = json.loads(text)["results"] if status == 200 else None
        except (ValueError, KeyError, TypeError):
            results = None
        if results is None:
            raise self._unavailable(status, text)
        found = [series for result in results for series in result.get("series", ())]
        if errors := [result["error"] for result in results if "error" in result]:
            if any("database not found" in error for error in errors):
                return []
            raise self._unavailable(status, "; ".join(dict.fromkeys(errors)))
        if any(part.get("partial") for part in (*results, *found)):
            raise self._unavailable(status, "it cut a result short; set its max-row-limit to 0")
        return found

    def _post_lines(self, lines: list[str]) -> str:
        """Returns the server's reason if it dropped any line."""
        reason = ""
        for first in range(0, len(lines), LINES_PER_REQUEST):
            body = "\n".join(lines[first : first + LINES_PER_REQUEST]).encode()
            status, text = self._request("POST", "/write", body)
            if status == 404 and "database not found" in text:
                self._request("POST", "/query", b"", q=f'CREATE DATABASE "{self.database}"')
                status, text = self._request("POST", "/write", body)
            if status in (400, 422) and any(word in text for word in ("partial write", "conflict", "parse")):
                reason = text.strip()[:300]
            elif status != 204:
                raise self._unavailable(status, text)
        return reason

    def _request(self, method: str, path: str, body: bytes | None = None, **query: str) -> tuple[int, str]:
        from influxdb_client.rest import ApiException
        from urllib3.exceptions import HTTPError

        try:
            response = self._client.api_client.call_api(
                path,
                method,
                query_params=[("db", self.database), *query.items()],
                header_params={"Content-Type": "text/plain; charset=utf-8", **self._headers},
                body=body,
                _preload_content=False,
                _return_http_data_only=True,
            )
            return response.status, response.data.decode(errors="replace")
        except ApiException as error:
            text = error.body.decode(errors="replace") if isinstance(error.body, bytes) else error.body
            return error.status, str(text or error.reason)
        except (HTTPError, OSError) as error:
            raise StoreUnavailable(f"InfluxDB at {self.url} does not answer ({type(error).__name__}).") from None

    def _unavailable(self, status: int, text: str) -> StoreUnavailable:
        hint = " Set PLANTMRV_INFLUXDB_TOKEN, or PLANTMRV_INFLUXDB_USER and _PASSWORD." if status in (401, 403) else ""
        return StoreUnavailable(f"InfluxDB at {self.url} answered {status}: {text.strip()[:300]}.{hint}")


def _lines(channel: str, readings: Readings) -> list[str]:
    stamps = readings.times * NANOSECONDS + value_hash(readings.values)
    prefix = f"{READINGS},channel={channel} value="
    return [
        f"{prefix}{value!r} {stamp}" for value, stamp in zip(readings.values.tolist(), stamps.tolist(), strict=True)
    ]


def _days(first: int, count: int) -> str:
    return f"time >= {first * clock.DAY * NANOSECONDS} AND time < {(first + count) * clock.DAY * NANOSECONDS}"


def _authorisation() -> dict[str, str]:
    if token := os.environ.get("PLANTMRV_INFLUXDB_TOKEN"):
        return {"Authorization": f"Token {token}"}
    if user := os.environ.get("PLANTMRV_INFLUXDB_USER"):
        pair = f"{user}:{os.environ.get('PLANTMRV_INFLUXDB_PASSWORD', '')}"
        return {"Authorization": f"Basic {b64encode(pair.encode()).decode()}"}
    return {}

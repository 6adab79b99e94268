"""InfluxDB through `/write` and InfluxQL on `/query`, which versions 1, 2 and 3 all serve."""

import json
import os
import time
import weakref
from base64 import b64encode
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from itertools import islice
from typing import Any

from plantmrv import clock
from plantmrv.errors import StoreUnavailable

NANOSECONDS = 1_000_000  # in a millisecond
LINES_PER_REQUEST = 20_000
DAYS_PER_QUERY = 400  # InfluxDB 3 Core refuses a query over more than 432 files
QUICK_SECONDS = 5  # to connect, and for a query that reads next to nothing
PATIENT_SECONDS = 30
REST_SECONDS = 15  # after a time-out every request fails at once for this long, so that callers do not queue up
Series = dict[str, Any]


def quoted(name: str) -> str:
    """A name as an InfluxQL identifier, whatever it holds."""
    return '"' + name.replace("\\", "\\\\").replace('"', '\\"').replace("\n", "\\n") + '"'


def in_days(first: int, count: int) -> str:
    return f"time >= {first * clock.DAY * NANOSECONDS} AND time < {(first + count) * clock.DAY * NANOSECONDS}"


def day_of(nanoseconds: int) -> int:
    return nanoseconds // NANOSECONDS // clock.DAY


def stretches(days: range) -> list[str]:
    """Conditions that together cover the days."""
    return [in_days(first, min(DAYS_PER_QUERY, days.stop - first)) for first in days[::DAYS_PER_QUERY]]


class InfluxClient:
    def __init__(self, url: str, database: str, variables: str = "PLANTMRV_INFLUXDB") -> None:
        """`variables` begins the names of the environment variables that hold the login."""
        self.url, self.database, self._variables = url.rstrip("/"), database, variables
        self._client: Any = None
        self._resting_until = 0.0

    def query(self, *statements: str, quick: bool = False, **parameters: str) -> list[Series] | None:
        """The series of all results, with times in nanoseconds. None if there is no such database."""
        seconds, joined = QUICK_SECONDS if quick else PATIENT_SECONDS, ";".join(statements)
        status, text = self.request("GET", "/query", None, seconds, q=joined, epoch="ns", params=json.dumps(parameters))
        try:
            results = json.loads(text)["results"] if status == 200 else None
        except (ValueError, KeyError, TypeError):
            results = None
        if results is None:
            if status == 404 and "database not found" in text:
                return None
            raise self._unavailable(status, text)
        found = [series for result in results for series in result.get("series", ())]
        if errors := [result["error"] for result in results if "error" in result]:
            if any("database not found" in error for error in errors):
                return None
            # Of several statements, version 1.6 says only "not executed". One alone gives the reason.
            if len(statements) > 1 and self.query(statements[0], quick=quick, **parameters) is None:
                return None
            raise self._unavailable(status, "; ".join(dict.fromkeys(errors)))
        if any(part.get("partial") for part in (*results, *found)):
            raise self._unavailable(status, "it cut a result short; set its max-row-limit to 0")
        return found

    def write(self, lines: Iterable[str]) -> str:
        """Returns the server's reason if it dropped any line for good."""
        reason, stream = "", iter(lines)
        part = list(islice(stream, LINES_PER_REQUEST))
        with ThreadPoolExecutor(1) as pool:  # the next lines are made while the server takes these
            while len(part) == LINES_PER_REQUEST:
                posting = pool.submit(self._post, part)
                part = list(islice(stream, LINES_PER_REQUEST))
                reason = posting.result() or reason
        return (self._post(part) if part else "") or reason

    def _post(self, lines: list[str]) -> str:
        body = "\n".join(lines).encode()
        status, text = self.request("POST", "/write", body)
        if status == 404 and "database not found" in text:
            self.request("POST", "/query", b"", q=f"CREATE DATABASE {quoted(self.database)}")
            status, text = self.request("POST", "/write", body)
        if status == 413 and len(lines) > 1:  # too large for the server or a proxy
            half = len(lines) // 2
            return max(self._post(lines[:half]), self._post(lines[half:]))
        if status in (400, 422) and any(word in text for word in ("partial write", "conflict", "parse")):
            return text.strip()[:300]
        if status != 204:
            raise self._unavailable(status, text)
        return ""

    def request(
        self, method: str, path: str, body: bytes | None = None, seconds: int | None = None, /, **query: str
    ) -> tuple[int, str]:
        from influxdb_client import InfluxDBClient
        from influxdb_client.rest import ApiException
        from urllib3 import exceptions

        if time.monotonic() < self._resting_until:
            raise StoreUnavailable(f"InfluxDB at {self.url} does not answer in time.")
        if (client := self._client) is None:
            client = self._client = InfluxDBClient(self.url, retries=False)
            weakref.finalize(self, client.close)  # left open until the interpreter ends, it prints a traceback
        try:
            response = client.api_client.call_api(
                path,
                method,
                query_params=[("db", self.database), *query.items()],
                header_params={"Content-Type": "text/plain; charset=utf-8", **self._authorisation()},
                body=body,
                _preload_content=False,
                _return_http_data_only=True,
                _request_timeout=(QUICK_SECONDS * clock.SECOND, (seconds or PATIENT_SECONDS) * clock.SECOND),
            )
            return response.status, response.data.decode(errors="replace")
        except ApiException as error:
            text = error.body.decode(errors="replace") if isinstance(error.body, bytes) else error.body
            return error.status, str(text or error.reason)
        except (exceptions.HTTPError, OSError) as error:
            refused = isinstance(error, exceptions.NewConnectionError)  # which urllib3 files under time-outs
            if not refused and "timed out" in str(error).lower():
                self._resting_until = time.monotonic() + REST_SECONDS
                raise StoreUnavailable(f"InfluxDB at {self.url} does not answer in time.") from None
            raise StoreUnavailable(f"InfluxDB at {self.url} cannot be reached.") from None

    def close(self) -> None:
        client, self._client = self._client, None
        if client:
            client.close()

    def _unavailable(self, status: int, text: str) -> StoreUnavailable:
        hint = ""
        if status in (401, 403):
            hint = f" Set {self._variables}_TOKEN, or {self._variables}_USER and {self._variables}_PASSWORD."
        elif status == 404:
            hint = f" On InfluxDB 2, create a bucket named {self.database}."
        return StoreUnavailable(
            f"InfluxDB at {self.url} answered {status or 'with an error'}: {text.strip()[:300]}.{hint}"
        )

    def _authorisation(self) -> dict[str, str]:
        if token := os.environ.get(f"{self._variables}_TOKEN", "").strip():
            return {"Authorization": f"Token {token}"}
        if user := os.environ.get(f"{self._variables}_USER"):
            pair = f"{user}:{os.environ.get(f'{self._variables}_PASSWORD', '')}"
            return {"Authorization": f"Basic {b64encode(pair.encode()).decode()}"}
        return {}

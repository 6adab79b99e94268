"""Tell people, through apprise, once when a trouble starts and once when it clears."""

import hashlib
import logging
import os
import threading
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager
from typing import TYPE_CHECKING

from plantmrv import clock
from plantmrv.errors import InputError
from plantmrv.plant import Plant
from plantmrv.service.board import Board
from plantmrv.service.standing import Standing
from plantmrv.service.status import plant_status
from plantmrv.service.troubles import Troubles, troubles_of
from plantmrv.store.database import Database

if TYPE_CHECKING:
    from apprise import Apprise

log = logging.getLogger(__name__)
ADDRESSES = "PLANTMRV_ALERT_URLS"
CHECK_EVERY = 15 * clock.SECOND
LINES_SENT = 20
MIGRATIONS = [["CREATE TABLE told (service TEXT, key TEXT, title TEXT NOT NULL, PRIMARY KEY (service, key))"]]


class Service:
    """One address. Nothing of it but its place and scheme is ever shown or stored."""

    def __init__(self, number: int, address: str) -> None:
        import apprise

        logging.getLogger("apprise").setLevel(logging.CRITICAL)  # its messages may quote the address
        scheme, has_scheme, _ = address.partition("://")
        self.name = f"address {number} of {ADDRESSES}" + (f" ({scheme})" if has_scheme and scheme.isalnum() else "")
        self.id = hashlib.sha256(address.encode(errors="replace")).hexdigest()[:8]
        self._apprise: Apprise = apprise.Apprise()
        if not self._apprise.add(address):
            raise InputError(f"apprise does not understand {self.name}. One looks like mailtos://USER:PASSWORD@HOST.")

    def send(self, title: str, lines: list[str], tone: str) -> bool:
        from apprise import NotifyFormat, NotifyType

        more = [f"And {len(lines) - LINES_SENT} more."] * (len(lines) > LINES_SENT)
        body = "\n".join(lines[:LINES_SENT] + more)
        return bool(self._apprise.notify(body, title, notify_type=NotifyType(tone), body_format=NotifyFormat.TEXT))


def alert_services() -> list[Service]:
    return [Service(number, address) for number, address in enumerate(os.environ.get(ADDRESSES, "").split(), 1)]


class Alerter:
    """What each service was told is kept on disk, so a restart repeats nothing and a failed message is sent later."""

    def __init__(self, plant: Plant, services: list[Service]) -> None:
        self._plant, self._services = plant, services
        self._database = Database(plant.storage.folder / "alerts.sqlite", MIGRATIONS)
        self._since: dict[str, int] = {}
        self._failing: set[str] = set()

    def update(self, troubles: Troubles, now: int) -> None:
        self._since = {key: self._since.get(key, now) for key in troubles.present}
        lasting = {key for key, since in self._since.items() if now - since >= self._plant.config.alerts.after}
        with self._plant.storage.lock("alerts"):
            for service in self._services:
                told = dict(self._database.query("SELECT key, title FROM told WHERE service=?", service.id))
                started = {key: each for key, each in troubles.present.items() if key in lasting and key not in told}
                lines = [f"{each.title}. {each.text}" for each in started.values()]
                titles = {key: each.title for key, each in started.items()}
                if self._tell(service, "", titles, lines, "warning"):
                    with self._database.transaction() as connection:
                        rows = [(service.id, *pair) for pair in titles.items()]
                        connection.executemany("INSERT INTO told VALUES (?,?,?)", rows)
                cleared = {key: title for key, title in told.items() if troubles.is_over(key)}
                if self._tell(service, "Cleared: ", cleared, [f"Cleared: {t}." for t in cleared.values()], "success"):
                    with self._database.transaction() as connection:
                        keys = [(service.id, key) for key in cleared]
                        connection.executemany("DELETE FROM told WHERE service=? AND key=?", keys)

    def _tell(self, service: Service, prefix: str, titles: Mapping[str, str], lines: list[str], tone: str) -> bool:
        if not titles:
            return False
        what = next(iter(titles.values())) if len(titles) == 1 else f"{len(titles)} alerts"
        if service.send(f"{self._plant.config.name}: {prefix}{what}", lines, tone):
            self._failing.discard(service.id)
            return True
        if service.id not in self._failing:
            log.warning("An alert could not be sent to %s. It will be tried again.", service.name)
        self._failing.add(service.id)
        return False

    def close(self) -> None:
        self._database.close()


@contextmanager
def alerting(plant: Plant, board: Board[Standing]) -> Iterator[None]:
    """Does nothing where the environment names no service."""
    if not (services := alert_services()):
        yield
        return
    stopping = threading.Event()

    def run(alerter: Alerter) -> None:
        while not stopping.wait(min(plant.config.alerts.after, CHECK_EVERY) / clock.SECOND):
            try:
                standing = board.view(watching=False)
                alerter.update(troubles_of(plant_status(plant), standing), clock.now())
            except Exception:  # the next round may do better, and nobody else would tell
                log.exception("Alerts could not be checked.")

    with closing(Alerter(plant, services)) as alerter:
        thread = threading.Thread(target=run, args=(alerter,), name="alerts", daemon=True)
        thread.start()
        try:
            yield
        finally:
            stopping.set()
            thread.join()

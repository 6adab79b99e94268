"""What a collector says of itself. It is kept in its journal and sent to InfluxDB, where other machines read it."""

from pydantic import BaseModel, ValidationError

from plantmrv.store.journal import Journal

OWN = "heartbeat"
OTHERS = "heartbeat/"


class Heartbeat(BaseModel):
    collector: str
    host: str
    time: int
    started: int
    running: bool = True
    problems: dict[str, str] = {}  # by part: mqtt, store, journal, clock
    restarts: int = 0
    last_fault: str | None = None
    instruments: dict[str, str | None] = {}  # each one's problem
    units: dict[str, str] = {}  # of the channels that it collects
    # These three are filled in from the journal when it is read.
    latest: dict[str, tuple[int, float]] = {}
    rejected: dict[str, int] = {}
    backlog: int = 0


def parse_heartbeat(text: str | None) -> Heartbeat | None:
    try:
        return Heartbeat.model_validate_json(text or "")
    except ValidationError:
        return None


def own_heartbeat(journal: Journal) -> Heartbeat | None:
    """None if no collector has ever run on this folder."""
    if beat := parse_heartbeat(journal.state(OWN)):
        beat.latest, beat.rejected, beat.backlog = journal.latest(), journal.rejections.waiting(), journal.backlog()
    return beat


def other_heartbeats(journal: Journal) -> list[Heartbeat]:
    """Of collectors on other machines, as last heard."""
    return [beat for text in journal.states(OTHERS).values() if (beat := parse_heartbeat(text))]

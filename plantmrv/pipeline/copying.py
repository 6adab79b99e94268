"""Copy channels whose source is an existing InfluxDB series into the journal, where they are like any others."""

from functools import cache

from plantmrv import clock
from plantmrv.config.channel import Channel
from plantmrv.config.plant import PlantConfig
from plantmrv.config.store import ForeignSeries
from plantmrv.errors import InputError, StoreUnavailable
from plantmrv.findings import Finding
from plantmrv.pipeline.pacing import next_slice
from plantmrv.store.foreign import ForeignField, UnusableDay
from plantmrv.store.influx_client import InfluxClient
from plantmrv.store.readings import Readings
from plantmrv.store.records import Notice
from plantmrv.store.storage import Storage

PROBLEMS = "source/"  # journal state: what is wrong with each channel's source, for `status`
_client = cache(InfluxClient)  # kept, so that a server that hangs is waited for once and not for each channel


def check_sources(config: PlantConfig) -> None:
    for name, channel in config.channels.items():
        if channel.instrument and config.instruments[channel.instrument].series:
            if channel.kind == "load":
                raise InputError("loads cannot come from an InfluxDB series.", ("channels", name, "kind"))
            if not channel.point:
                raise InputError("name the field of the InfluxDB series.", ("channels", name, "point"))


def copy_sources(config: PlantConfig, storage: Storage) -> list[Finding]:
    """Returns a finding for each channel whose source cannot be read."""
    findings = []
    for name, channel in config.channels.items():
        if not channel.instrument or not (series := config.instruments[channel.instrument].series):
            continue
        # The store's login is not shown to another server.
        is_store = config.store is not None and config.store.influxdb.rstrip("/") == series.influxdb.rstrip("/")
        client = _client(series.influxdb, series.database, "PLANTMRV_INFLUXDB" if is_store else "PLANTMRV_SOURCE")
        try:
            problem = _copy(storage, client, series, name, channel)
        except StoreUnavailable as error:
            problem = str(error)
        if problem:
            findings.append(Finding("source-unavailable", name, "warning", problem))
        if (storage.journal.state(PROBLEMS + name) or "") != problem:
            storage.journal.set_state(PROBLEMS + name, problem)
    return findings


def _copy(storage: Storage, client: InfluxClient, series: ForeignSeries, name: str, channel: Channel) -> str:
    """Each day whose number of points has changed is read again, so late points count. Returns any problem."""
    field, job = ForeignField(client, series, str(channel.point)), f"copied {name} {channel.point} {series!r}"
    field.check()
    copied, now, problem = storage.cache.marks(job), clock.now(), ""
    points, today = {day: count for (_, day), (count, _) in copied.items()}, now // clock.DAY
    counts = field.counts(days := next_slice(storage.cache, job, points))
    if today not in days:  # whatever the sweep has come to, what is new is fetched
        counts |= field.counts(range(min(max(points, default=today), today - 1), today + 1))
    if not counts and not copied:
        return f"InfluxDB has no field '{channel.point}' in '{series.measurement}' with these tags."
    for day, count in sorted(counts.items()):
        had, newest = copied.get((name, day), (0, 0))
        if count == had:
            continue
        try:
            readings = field.read(day)
        except UnusableDay as error:
            problem = f"{error} Such days are left out."
            notice = Notice(name, "source-unusable", "warning", problem, day * clock.DAY, (day + 1) * clock.DAY)
            storage.ledger.append([notice.draft()])
            continue
        readings = readings.between(0, now + clock.CLOCK_TOLERANCE)
        if len(readings):
            added = readings[readings.times > newest]
            fresh = added if had + len(added) == len(readings) else readings
            storage.journal.commit_readings(name, Readings.of(fresh.times, fresh.values * channel.scale))
            storage.cache.mark(job, {(name, day): (len(readings), int(readings.times[-1]))})
    return problem

"""The plant's status in Prometheus' text format."""

from prometheus_client import CONTENT_TYPE_LATEST, CollectorRegistry, Gauge, generate_latest

from plantmrv.clock import SECOND
from plantmrv.plant import Plant
from plantmrv.service.status import plant_status

CONTENT_TYPE = CONTENT_TYPE_LATEST


def metrics_text(plant: Plant) -> str:
    status, registry = plant_status(plant), CollectorRegistry()

    def gauge(name: str, meaning: str, *labels: str) -> Gauge:
        return Gauge(f"plantmrv_{name}", meaning, labels, registry=registry)

    gauge("healthy", "1 if nothing is wrong.").set(status.healthy)
    gauge("store_up", "1 if the series store answers.").set(status.store_problem is None)
    gauge("backlog_readings", "Readings that the series store does not have yet.").set(status.backlog)
    gauge("rejected_messages", "Messages that are kept aside.").set(status.rejected)
    gauge("disk_free_bytes", "Free space on the plant's disk.").set(status.disk_free)
    if status.jobs_time:
        gauge("jobs_timestamp_seconds", "When the scheduled jobs last finished.").set(status.jobs_time / SECOND)

    up = gauge("collector_up", "1 if the collector is running.", "collector", "host")
    heard = gauge("collector_heartbeat_timestamp_seconds", "Its latest heartbeat.", "collector", "host")
    restarts = gauge("collector_thread_restarts", "Threads restarted since it started.", "collector", "host")
    for collector in status.collectors:
        up.labels(collector.id, collector.host).set(collector.running)
        heard.labels(collector.id, collector.host).set(collector.heartbeat / SECOND)
        restarts.labels(collector.id, collector.host).set(collector.restarts)

    working = gauge("instrument_up", "1 if the instrument is neither silent nor in trouble.", "instrument")
    for instrument in status.instruments:
        if instrument.connection != "import":
            working.labels(instrument.name).set(not (instrument.silent or instrument.problem))

    silent = gauge("channel_silent", "1 if a reading is overdue.", "channel")
    times = gauge("channel_reading_timestamp_seconds", "The time of the latest reading.", "channel")
    values = gauge("channel_value", "The latest reading.", "channel", "unit")
    for channel in status.channels:
        silent.labels(channel.name).set(channel.silent)
        if channel.time is not None and channel.value is not None:
            times.labels(channel.name).set(channel.time / SECOND)
            values.labels(channel.name, channel.unit).set(channel.value)
    return generate_latest(registry).decode()

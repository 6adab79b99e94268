"""The pipeline's work. Each step works out what is outstanding, so a late or repeated run does no harm."""

from plantmrv import clock
from plantmrv.config.plant import PlantConfig
from plantmrv.errors import StoreUnavailable
from plantmrv.findings import Finding
from plantmrv.pipeline.forward import forward
from plantmrv.pipeline.seal import seal, unsealed_revisions
from plantmrv.pipeline.series import StoredSeries, store_finding
from plantmrv.pipeline.snapshot import Snapshot
from plantmrv.store.storage import Storage


def catch_up(config: PlantConfig, storage: Storage) -> Snapshot:
    """Forward and seal, then give the plant as it now stands. Rollups are made as they are first needed."""
    notices = []
    try:
        forward(storage)
        seal(storage, clock.now())
        unsealed = unsealed_revisions(storage)
    except StoreUnavailable as error:
        unsealed = {}
        notices.append(store_finding(error))
    for subject, first, last, count, reason in storage.journal.rejections_by_day():
        message = f"{count} message(s) were kept aside, for example: {reason}"
        notices.append(Finding("rejected", subject, "warning", message, first, last))
    ledger = storage.ledger.view()
    series = StoredSeries(config, ledger, storage.segments, storage.cache, storage.series, unsealed)
    return Snapshot(config, ledger, series, clock.now(), notices)

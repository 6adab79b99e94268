"""What the audit needs of an open plant."""

from typing import Protocol

from plantmrv.audit.replay import Evidence
from plantmrv.pipeline.snapshot import Snapshot
from plantmrv.store.storage import Storage
from plantmrv.yamlfile import Document


class OpenPlant(Protocol):
    storage: Storage
    document: Document

    def snapshot(self) -> Snapshot: ...


def evidence_of(storage: Storage) -> Evidence:
    return Evidence(storage.ledger, storage.segments, storage.cache)

"""Everything that plantmrv keeps beside a plant file."""

from pathlib import Path

from filelock import FileLock

from plantmrv.config.store import InfluxSettings
from plantmrv.errors import InputError
from plantmrv.store.cache import Cache
from plantmrv.store.embedded import EmbeddedStore
from plantmrv.store.files import EvidenceFiles
from plantmrv.store.influx import InfluxStore
from plantmrv.store.journal import Journal
from plantmrv.store.ledger import Ledger
from plantmrv.store.segments import SegmentFiles
from plantmrv.store.series import SeriesStore

DATA_FOLDER = "data"


class Storage:
    def __init__(self, plant_folder: Path, influx: InfluxSettings | None) -> None:
        self.folder = plant_folder / DATA_FOLDER
        try:
            self.folder.mkdir(exist_ok=True)
        except OSError as error:
            raise InputError(f"Cannot create {self.folder}: {error.strerror}.") from None
        self.journal = Journal(self.folder / "journal.sqlite")
        self.ledger = Ledger(self.folder / "ledger.sqlite")
        self.cache = Cache(self.folder / "cache.sqlite")
        self.segments = SegmentFiles(self.folder / "segments")
        self.evidence = EvidenceFiles(self.folder / "evidence")
        self.series: SeriesStore = InfluxStore(influx) if influx else EmbeddedStore(self.folder / "series.sqlite")

    def lock(self, job: str) -> FileLock:
        """Held across processes, and freed by the system if its holder is killed."""
        return FileLock(self.folder / f"{job}.lock")

    def close(self) -> None:
        for part in (self.series, self.cache, self.ledger, self.journal):
            part.close()

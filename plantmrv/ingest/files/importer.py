"""Import a file as one batch: all of it or none, and never twice."""

import hashlib
from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from plantmrv import clock
from plantmrv.config.plant import PlantConfig
from plantmrv.errors import InputError
from plantmrv.ingest.files.table import Row, number_in, read_rows, time_in
from plantmrv.store.ledger import Draft, canonical
from plantmrv.store.readings import Readings
from plantmrv.store.records import Calibration, Load, LogRecord, Receipt, Sample
from plantmrv.store.storage import Storage
from plantmrv.units import parse_unit

KINDS = ("readings", "loads", "samples", "receipts", "calibrations", "records")


@dataclass(frozen=True)
class ImportOptions:
    channel: str = ""
    columns: Mapping[str, str] = field(default_factory=dict)
    unit: str = ""


@dataclass(frozen=True)
class ImportSummary:
    id: str
    rows: int
    already_imported: bool


def import_file(
    config: PlantConfig, storage: Storage, kind: str, path: Path, options: ImportOptions, author: str
) -> ImportSummary:
    convert = _converter(config, kind, options)
    items = []
    for line, row in read_rows(path, ("time", "value"), options.columns):
        try:
            items.append(convert(row))
        except KeyError as role:
            raise InputError(f"{path} has no column for {role}. Name one with --column ROLE=HEADER.") from None
        except ValueError as error:
            raise InputError(f"{path}, line {line}: {error}") from None
    body = {"kind": kind, "file": path.name, "sha256": storage.evidence.keep(path), "options": asdict(options)}
    batch = hashlib.sha256(canonical(body | {"file": ""}).encode()).hexdigest()[:12]
    if storage.ledger.view().all("import", batch):
        return ImportSummary(batch, len(items), True)
    if kind == "readings":
        readings = Readings.merge([Readings.of(*zip(*items, strict=True))])
        items = storage.segments.write(options.channel, readings)
    storage.ledger.append([Draft("import", batch, body), *(item.draft() for item in items)], author, batch)
    if kind == "readings" and config.store:
        storage.journal.commit_readings(options.channel, readings)  # so that InfluxDB's other readers see them
    return ImportSummary(batch, len(readings if kind == "readings" else items), False)


def _converter(config: PlantConfig, kind: str, options: ImportOptions) -> Callable[[Row], Any]:
    zone = config.timezone

    def amount(row: Row, role: str) -> float:
        unit = config.channel(options.channel).unit
        return float((parse_unit(options.unit) if options.unit else unit).convert(number_in(row, role), unit))

    def dated(row: Row) -> tuple[str, int, float, str, str, str]:
        figure = number_in(row, "value"), row.get("unit", options.unit)
        return row["parameter"], time_in(row, "time", zone), *figure, row.get("item", ""), row.get("id", "")

    converters: dict[str, Callable[[Row], Any]] = {
        "readings": lambda row: (time_in(row, "time", zone), amount(row, "value")),
        "loads": lambda row: Load(
            options.channel, time_in(row, "time", zone), row["id"], amount(row, "net"), material=row.get("material", "")
        ),
        "samples": lambda row: Sample(*dated(row)),
        "records": lambda row: LogRecord(*dated(row)),
        "receipts": lambda row: Receipt(
            row["item"],
            time_in(row, "from", zone),
            time_in(row, "to", zone) + clock.DAY,
            number_in(row, "quantity"),
            row["unit"],
            row.get("id", ""),
        ),
        "calibrations": lambda row: Calibration(
            row["instrument"], time_in(row, "time", zone), number_in(row, "error_percent"), row["certificate"]
        ),
    }
    return converters[kind]

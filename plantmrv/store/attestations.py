"""A person's statement on a duty that cannot be computed."""

from dataclasses import dataclass, field

from plantmrv.store.records import Record


@dataclass(frozen=True)
class Attestation(Record):
    """The subject is the duty's key. `time` lies in the period that the statement speaks for."""

    KIND = "attestation"
    time: int
    statement: str
    files: dict[str, str] = field(default_factory=dict)  # SHA-256 to file name
    methodology: str = ""  # empty: each of the project's methodologies that has this duty
    met: bool = True

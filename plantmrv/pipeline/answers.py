"""Findings with the answers that people gave them."""

from collections.abc import Iterable
from dataclasses import replace

from plantmrv.findings import Finding
from plantmrv.pipeline.snapshot import Snapshot
from plantmrv.store.amendments import Answer


def answered(snapshot: Snapshot, findings: Iterable[Finding]) -> list[Finding]:
    answers = {answer.subject: answer.reason for answer in snapshot.records(Answer)}
    return [replace(finding, answer=answers[finding.id]) if finding.id in answers else finding for finding in findings]

"""The to-do list: open findings, gathered by what would mend them."""

import re
from collections import defaultdict
from dataclasses import dataclass

from plantmrv.findings import SEVERITIES, Finding
from plantmrv.service.standing import Standing
from plantmrv.web.rendering import link

# A word in a finding's rule, with the form that mends it and the field that the subject fills.
_REMEDIES = (
    ("calibrat", "Enter a calibration", "calibration", "instrument"),
    ("sampl", "Enter a sample", "sample", "parameter"),
    ("unbilled", "Enter a receipt", "receipt", "item"),
    ("receipts-not-checked", "Enter a receipt", "receipt", "item"),
    ("duty", "Attest it", "attestation", ""),
    ("unpaired", "Pair the weighing", "pairing", ""),
    ("ticket", "Correct a ticket", "ticket-correction", "channel"),
    ("reset", "Record a meter swap", "swap", "channel"),
)
_COMMAND_HINT = re.compile(r"(?<=\.) [^.`]*`plantmrv [^`]*`[^.]*\.$")  # the page has a button for it


@dataclass(frozen=True)
class Task:
    title: str
    text: str
    severity: str
    tonnes: float
    address: str


def remedy(finding: Finding) -> tuple[str, str] | None:
    """The label and the address of the form that would mend it."""
    for word, label, form, field in _REMEDIES:
        if word in finding.rule:
            return label, link(f"/enter/{form}", {field: finding.subject.partition("[")[0]} if field else {})
    return None


def by_stake(finding: Finding) -> tuple[float, int, int]:
    return -(finding.tonnes or 0), SEVERITIES.index(finding.severity), -(finding.start or 0)


def is_on_a_closure(finding: Finding) -> bool:
    return finding.subject.startswith("period ")


def _needs_doing(standing: Standing, finding: Finding) -> bool:
    if finding.answer is not None or (finding.severity == "info" and finding.rule != "receipts-not-checked"):
        return False
    return is_on_a_closure(finding) or not standing.is_closed(finding.start, finding.end)


def tasks_of(standing: Standing) -> list[Task]:
    """Most tonnes first. A missing input comes before all, since the whole year's claim waits for it."""

    def gather() -> list[Task]:
        groups: dict[tuple[str, str], list[Finding]] = defaultdict(list)
        for finding in sorted((each for each in standing.findings if _needs_doing(standing, each)), key=by_stake):
            groups[finding.rule, finding.subject].append(finding)
        ranked = []
        for (rule, subject), own in groups.items():
            rank = min(SEVERITIES.index(each.severity) for each in own)
            tonnes = sum(each.tonnes or 0 for each in own)
            title = f"{rule.replace('-', ' ').capitalize()}: {subject}" + f" ({len(own)} times)" * (len(own) > 1)
            address = f"/findings/{own[0].id}" if len(own) == 1 else link("/findings", subject=subject, rule=rule)
            task = Task(title, _COMMAND_HINT.sub("", own[0].message), SEVERITIES[rank], tonnes, address)
            ranked.append(((rule != "missing-input", -tonnes, rank), task))
        return [task for _, task in sorted(ranked, key=lambda pair: pair[0])]

    return standing.snapshot.remember("tasks", gather)

"""The form for attesting a duty."""

from datetime import date

from plantmrv.pipeline.checks.attesting import attest
from plantmrv.pipeline.checks.duties import DutyItem, checklist
from plantmrv.pipeline.snapshot import Snapshot
from plantmrv.web.forms.form import Field, Form, Submission


def duty_key(item: DutyItem) -> str:
    return f"{item.first_day} {item.name}"


def _attestation_fields(snapshot: Snapshot) -> list[Field]:
    items = sorted(checklist(snapshot), key=lambda item: item.status == "done")
    duties = {duty_key(item): f"{item.key}, due {item.due} ({item.status}): {item.text}" for item in items}
    return [
        Field("duty", "Duty", "choice", duties),
        Field("met", "Was it met?", "choice", {"yes": "Yes", "no": "No"}),
        Field("statement", "What was done and found", "area"),
        Field("files", "Evidence", "files", hint="A log or a report; needed if the duty was met", required=False),
    ]


def _attest(given: Submission) -> str:
    day, _, duty = given.typed["duty"].partition(" ")
    what = duty, given.typed["statement"], given.files, given.author
    met = given.typed["met"] == "yes"
    item = attest(given.plant.snapshot(), given.plant.storage, *what, day=date.fromisoformat(day), met=met)
    return f"Saved. {item.key}, due {item.due}, is {item.status}."


FORMS = (Form("attestation", "Attestation", "A duty of the methodology, with evidence.", _attestation_fields, _attest),)

"""What is typed by hand. Each form names its fields and calls the function that the command line calls."""

from plantmrv.web.forms import amendments, attestations, rows, weighings
from plantmrv.web.forms.form import Form

FORMS: dict[str, Form] = {
    form.key: form for module in (rows, attestations, weighings, amendments) for form in module.FORMS
}

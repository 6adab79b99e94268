"""The JSON API. It only reads, and each answer comes from a fresh snapshot, as a command's does."""

from fastapi import APIRouter, Depends
from fastapi.security import HTTPBearer

from plantmrv.web.api import channels, figures, ledger, periods
from plantmrv.web.api.shapes import Refusal

_bearer = HTTPBearer(auto_error=False, description="A token from `plantmrv user token` or the account page.")
router = APIRouter(
    prefix="/api/v1",
    dependencies=[Depends(_bearer)],  # for the description: the guard does the checking
    responses={"default": {"model": Refusal, "description": "Refused: 400, 401, 403, 404, 409 or 503."}},
)
for _part in (figures, channels, ledger, periods):
    router.include_router(_part.router)

"""Static files: the app's own, and plotly's script from its installed package."""

import gzip
import hashlib
import mimetypes
import re
from functools import cache
from importlib.util import find_spec
from pathlib import Path

from fastapi import APIRouter, HTTPException, Request, Response

router = APIRouter()


@cache
def _files() -> dict[str, Path]:
    plotly = find_spec("plotly")  # found, not imported: only its script is needed
    assert plotly is not None
    script = Path(str(plotly.origin)).parent / "package_data" / "plotly.min.js"
    return {path.name: path for path in (script, *(Path(__file__).parent / "static").iterdir())}


@cache
def asset_url(name: str) -> str:
    """It changes with the content, so browsers may keep the file for ever."""
    return f"/static/{name}?v={hashlib.sha256(_files()[name].read_bytes()).hexdigest()[:12]}"


@cache
def map_style_ids() -> list[str]:
    """plotly adds inline styles for its maps, which the policy forbids, unless elements with these ids exist."""
    pattern = rb'getElementById\("([0-9a-f]{64})"\)'
    return [found.decode() for found in re.findall(pattern, _files()["plotly.min.js"].read_bytes())]


@cache
def _packed(name: str) -> bytes:
    return gzip.compress(_files()[name].read_bytes(), 4)


@router.get("/static/{name}")
def static(name: str, request: Request) -> Response:
    if name not in _files():
        raise HTTPException(404, "There is no such file.")
    headers = {"Cache-Control": "public, max-age=31536000, immutable", "Vary": "Accept-Encoding"}
    kind = "text/javascript" if name.endswith(".js") else mimetypes.guess_type(name)[0]
    if "gzip" in request.headers.get("accept-encoding", ""):
        return Response(_packed(name), 200, headers | {"Content-Encoding": "gzip"}, kind)
    return Response(_files()[name].read_bytes(), 200, headers, kind)

"""Device profiles: data files that name a device's points."""

from pathlib import Path

from plantmrv.config.base import Section, validate
from plantmrv.config.modbus import Point
from plantmrv.errors import InputError, suggest
from plantmrv.yamlfile import read_yaml

SHIPPED = Path(__file__).with_name("profiles")


class Vector(Section):
    point: str
    words: str
    value: float | None = None


class Profile(Section):
    title: str
    source: str
    points: dict[str, Point]
    vectors: tuple[Vector, ...] = ()


def load_profile(name: str, plant_folder: Path) -> Profile:
    """A profile in the plant's own `profiles` folder comes before a shipped one."""
    files = {path.stem: path for folder in (SHIPPED, plant_folder / "profiles") for path in folder.glob("*.yaml")}
    if name not in files:
        raise InputError(f"there is no profile '{name}'.{suggest(name, sorted(files))}")
    document = read_yaml(files[name])
    with document.locating():
        return validate(Profile, document.data)

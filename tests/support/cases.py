"""Cases as data that a test can change."""

from plantmrv.yamlfile import read_yaml
from tests.support.plants import CASES


def load_case(name):
    return read_yaml(CASES / f"{name}.yaml").data

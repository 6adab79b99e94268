import pytest

from tests.support.web import exporting_plant, served


@pytest.fixture(scope="module")
def web(tmp_path_factory):
    """Shared by a file's tests, which therefore each enter their own data."""
    with served(exporting_plant(tmp_path_factory.mktemp("plant"))) as running:
        yield running

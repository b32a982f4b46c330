import pytest
from qgis_support import start_qgis


@pytest.fixture(scope="session", autouse=True)
def provider():
    """The real QGIS, with this checkout loaded as a plugin."""
    return start_qgis()

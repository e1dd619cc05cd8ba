import pytest

from tests.browser import chromium
from tests.rbc_emulator.web.rig import Rig


@pytest.fixture(scope="module")
def browser():
    with chromium() as launched:
        yield launched


@pytest.fixture
def rig():
    made = Rig()
    yield made
    made.port.stop()

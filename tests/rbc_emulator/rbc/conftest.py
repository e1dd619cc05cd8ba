import pytest

from tests.rbc_emulator.rbc.playbook import Railway


@pytest.fixture
def railway():
    return Railway()


@pytest.fixture
def train(railway):
    """At 150 m in FS, 50 m past group 0, with an MA to signal S6 at 6 km."""
    return railway.running()

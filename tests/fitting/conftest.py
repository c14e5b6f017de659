import pytest
from helpers.runs import hurry


@pytest.fixture
def hurried(monkeypatch):
    """Tasks of a few models each, and a save after every one."""
    hurry(monkeypatch.setattr)

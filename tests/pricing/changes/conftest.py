import pytest

from tests.pricing.changes.steps import TODAY, ruled_tariff


@pytest.fixture
def tariff(db, monkeypatch):
    monkeypatch.setattr("common.clock.today", lambda: TODAY)
    return ruled_tariff()

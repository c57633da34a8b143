from datetime import date

import pytest

from common.roles import Role


@pytest.fixture(autouse=True)
def today(monkeypatch):
    monkeypatch.setattr("common.clock.today", lambda: date(2025, 6, 20))


@pytest.fixture
def clerk(client_as):
    return client_as(Role.EDIT)

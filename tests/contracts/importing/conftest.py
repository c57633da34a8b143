import pytest

from common import clock
from common.roles import Role
from contracts.models import Contract
from tests.contracts.importing.files import TODAY, row, store
from tests.support import ready_tariff


@pytest.fixture(autouse=True)
def today(monkeypatch):
    monkeypatch.setattr(clock, "today", lambda: TODAY)


@pytest.fixture
def tariff(db):
    return ready_tariff()


@pytest.fixture
def contract(tariff):
    store(row())
    return Contract.objects.get()


@pytest.fixture
def clerk(client_as):
    return client_as(Role.EDIT)

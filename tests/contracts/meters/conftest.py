import pytest

from tests.support import add_contract, store_tariff


@pytest.fixture
def contract(db):
    """V1, supplied from 1 April 2024, with 27,000 kWh a year."""
    return add_contract(store_tariff())

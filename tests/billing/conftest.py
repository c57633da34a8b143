import pytest

from tests.billing.steps import equip
from tests.support import approved_on, ready_tariff


@pytest.fixture
def tariff(db):
    """For 2025: 105.00 €/MWh from January, 110.00 from July, and 42.00 €/kW."""
    tariff = ready_tariff()
    approved_on(tariff, "2025-01-01")
    approved_on(tariff, "2025-07-01")
    return equip(tariff)

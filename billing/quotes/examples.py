"""Made-up rate tables for the demo. No contract states any amounts."""

from datetime import date
from decimal import Decimal

from billing.quotes.models import RateTable
from billing.quotes.rates import ITEMS, RateGroup, Rates
from billing.quotes.tables import save_table
from common.exact import round_half_up
from common.storage import audit
from pricing.models import Network

_AMOUNTS = {
    ("new", 25): (1500, 1000, 200, 1000, 200, 4000),
    ("new", 100): (4000, 1500, 250, 1500, 300, 7000),
    ("new", 500): (12000, 2500, 350, 2500, 400, 15000),
    ("existing", 25): (1500, 1500, 300, 2500, 400, 4000),
    ("existing", 100): (4000, 2000, 350, 3000, 500, 7000),
    ("existing", 500): (12000, 3000, 450, 4500, 600, 15000),
}


def _euros(amount: int) -> Decimal:
    return round_half_up(amount, 2)


def add_examples(today: date) -> None:
    """Adds a rate table to each network that has none yet."""
    groups = tuple(
        RateGroup(area=area, upto_kw=Decimal(kw), **dict(zip(ITEMS, map(_euros, row), strict=True)))
        for (area, kw), row in _AMOUNTS.items()
    )
    rates, start = Rates(groups=groups, commissioning=_euros(100)), date(today.year, 1, 1)
    for network in Network.objects.filter(connection_rates=None):
        save_table(RateTable(network=network), start, rates, 0, audit.SYSTEM, example=True)

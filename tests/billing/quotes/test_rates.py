from decimal import Decimal

import pytest

from billing.quotes.rates import ConnectionSite, RateGroup, Rates, cost
from common.errors import Refusal

SMALL = RateGroup(
    area="new", upto_kw=25, contribution=80, base=1000, pipe="99.99",
    civil_works=50, wall_opening=0, station=4000,
)  # fmt: skip
LARGE = RateGroup(area="new", contribution=70, base=2000, civil_works=60)


def costing(kw="25", metres="12.5", area="new", commissionings=0, **options):
    site = ConnectionSite(area, Decimal(kw), Decimal(metres), commissionings)
    return cost(Rates(groups=(LARGE, SMALL), **options), site, Decimal(19)).charge


def test_lump_sums_and_the_pipe():
    charge = costing(commissionings=2, commissioning=75)
    nets = [str(line.net) for line in charge.lines]
    assert nets == ["80.00", "1000.00", "1249.88", "50.00", "0.00", "4000.00", "150.00"]
    assert list(map(str, (charge.net, charge.vat, charge.gross))) == [
        "6529.88",
        "1240.68",
        "7770.56",
    ]


def test_rates_by_capacity_and_length():
    charge = costing(contribution_per_kw=True, civil_works_per_metre=True)
    assert charge.net == 2000 + 1000 + Decimal("1249.88") + 625 + 4000


def test_every_missing_rate_that_is_needed_is_named():
    with pytest.raises(Refusal) as refusal:
        costing(kw="25.01", metres="0", commissionings=1)
    assert refusal.value.problems == [
        f"Es fehlt der Satz für „{name}“ (Neubaugebiet, ohne Obergrenze)."
        for name in ("Mauerdurchbruch", "Hausanschlussstation", "Inbetriebsetzung")
    ]


def test_another_area_has_no_group():
    with pytest.raises(Refusal, match="25 kW im Bestandsgebiet"):
        costing(area="existing")

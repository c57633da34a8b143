"""In whatever order clerks and data come, settling all that is open gives the clause's prices."""

import random
from contextlib import suppress
from datetime import date, timedelta
from decimal import ROUND_HALF_UP, Decimal

import pytest

from common.errors import Refusal
from indices.series.data import DatedValue
from indices.storing.by_hand import add_rate
from pricing.adjustments import approval
from pricing.adjustments.corrections import drop_correction, start_correction
from pricing.adjustments.drafting import prepare
from pricing.adjustments.impact import impacts
from pricing.adjustments.reductions import amend
from pricing.adjustments.succession import approved_sheets
from pricing.models import Adjustment
from tests.support import series, store_series, store_tariff

pytestmark = pytest.mark.django_db
START, END = date(2025, 1, 1), date(2025, 12, 31)
CHAINED = """
key: kette
name: Kettennetz
supplier: Beispielwerke GmbH
valid_from: 2025-01-01
adjust_on: [01-01, 04-01, 07-01, 10-01]
if_missing: provisional
symbols:
  G: {series: gas, base_year: 2021, window: -2..-2, base: 100}
  U: {series: gas_storage_levy, window: at_date}
components:
  AP: {unit: EUR/MWh, base: 100.00, formula: "AP_alt (0,5 + 0,5 G/G_alt)"}
  GP: {unit: EUR/kW/a, base: 40.00, formula: GP0 G/G0, adjust_on: [07-01]}
  GU: {unit: EUR/MWh, formula: 2 U, adjust_on: change}
"""
# The month that each adjustment reads.
READS = {1: "2024-11", 4: "2025-02", 7: "2025-05", 10: "2025-08"}


def cents(amount):
    return amount.quantize(Decimal("0.01"), ROUND_HALF_UP)


class Year:
    """One tariff's year, with its own account of the values that were entered."""

    def __init__(self, seed):
        self.random = random.Random(seed)
        self.today, self.gas, self.rates = START, {}, {"vat_heat": [], "gas_storage_levy": []}
        self.tariff = store_tariff(CHAINED)
        self.store_gas(1)
        self.store_rate("vat_heat", START, 19)
        self.store_rate("gas_storage_levy", START, 3)

    def store_gas(self, month):
        self.gas[month] = Decimal(self.random.randint(800, 1400)) / 10
        store_series(series("gas", 2021, READS[month], self.gas[month]))

    def store_rate(self, key, first, value):
        self.rates[key].append((first, Decimal(value)))
        add_rate(key, DatedValue(first, date.max, Decimal(value), "Test"), "test")

    def expected(self, day):
        energy, before = Decimal(100), Decimal(100)
        for month in (month for month in READS if month <= day.month):
            energy, before = cents(energy * (1 + self.gas[month] / before) / 2), self.gas[month]
        vat, levy = ([v for first, v in rates if first <= day][-1] for rates in self.rates.values())
        standing = cents(Decimal(40) * self.gas[7] / 100) if day.month >= 7 else Decimal(40)
        return [(energy, vat), (standing, vat), (2 * levy, vat)]

    def any_of(self, state):
        found = list(self.tariff.adjustments.filter(state=state))
        return self.random.choice(found) if found else None

    def step(self):
        pick = self.random
        match pick.choice("tttgggrraaaaacdm"):
            case "t":
                self.today = min(self.today + timedelta(pick.randint(10, 90)), END)
            case "g":
                self.store_gas(pick.choice([m for m in READS if m <= self.today.month + 1]))
            case "r":
                first = date(2025, pick.randint(1, 12), pick.choice([1, 15]))
                self.store_rate(pick.choice([*self.rates]), first, pick.choice([3, 7, 19]))
            case "a" if draft := self.any_of("draft"):
                approval.approve(draft, "test", self.today)
            case "c" if sheet := self.any_of("approved"):
                start_correction(sheet.sheet, "Test", "test", self.today)
            case "d" if draft := self.any_of("draft"):
                with suppress(Refusal):
                    drop_correction(draft, "test", self.today)
            case "m" if draft := self.any_of("draft"):
                amend(
                    draft,
                    {"AP.1": Decimal(50)},
                    "",
                    "test",
                    self.today,
                    fingerprint=draft.fingerprint,
                )
        prepare(self.tariff, self.today)

    def settle(self):
        """Does what the pages ask for, earliest first, until they ask for nothing."""
        for month in READS.keys() - self.gas.keys():
            self.store_gas(month)
        for _ in range(100):
            prepare(self.tariff, END)
            drafts = self.tariff.adjustments.filter(state="draft", date__lte=END)
            touched = [one.sheet for one in impacts()]
            if draft := drafts.first():
                approval.approve(draft, "test", END)
            elif touched:
                start_correction(touched[0], "Test", "test", END)
            else:
                return
        pytest.fail("the corrections do not come to an end")


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.slow
def test_settled_sheets_show_the_clause_s_prices(seed, monkeypatch):
    # Rendering a hundred PDFs would take minutes.
    monkeypatch.setattr(approval, "render_sheet", lambda sheet: sheet.model_dump_json().encode())
    year = Year(seed)
    for _ in range(30):
        year.step()
    year.settle()
    assert not year.tariff.adjustments.filter(state__in=Adjustment.OPEN, date__lte=END).exists()
    sheets = approved_sheets(year.tariff, 0)
    for day in (date(2025, month, day) for month in range(1, 13) for day in (1, 15)):
        prices = [one for one in sheets if one.date <= day][-1].calculation
        found = [(one.prices[0].by_formula, one.vat_rate) for one in prices.components]
        assert found == year.expected(day), day
        assert day <= (prices.valid_until or date.max)

from datetime import date, timedelta
from decimal import Decimal

import pytest

from indices.series.statutory import STATUTES

# Series, day of the change, value the day before, value that day; ? is unknown.
EDGES = """
vat_standard 2007-01-01 ? 19
vat_standard 2020-07-01 19 16
vat_standard 2021-01-01 16 19
vat_standard 2022-10-01 19 19
vat_heat 2020-07-01 19 16
vat_heat 2021-01-01 16 19
vat_heat 2022-10-01 19 7
vat_heat 2024-04-01 7 19
behg 2021-01-01 ? 25
behg 2022-01-01 25 30
behg 2023-01-01 30 30
behg 2024-01-01 30 45
behg 2025-01-01 45 55
behg 2026-01-01 55 ?
gas_storage_levy 2022-10-01 0 0.59
gas_storage_levy 2023-07-01 0.59 1.45
gas_storage_levy 2024-01-01 1.45 1.86
gas_storage_levy 2024-07-01 1.86 2.50
gas_storage_levy 2025-01-01 2.50 2.99
gas_storage_levy 2025-07-01 2.99 2.89
gas_storage_levy 2026-01-01 2.89 0
balancing_slp 2021-10-01 ? 0
balancing_slp 2022-10-01 0 5.70
balancing_slp 2023-10-01 5.70 0
balancing_slp 2026-10-01 0 ?
balancing_rlm 2021-10-01 ? 0
balancing_rlm 2022-10-01 0 3.90
balancing_rlm 2023-10-01 3.90 0
balancing_rlm 2026-10-01 0 ?
"""


@pytest.mark.parametrize("edge", EDGES.strip().splitlines())
def test_both_sides_of_each_change(edge):
    key, text, before, after = edge.split()
    change = date.fromisoformat(text)
    for day, value in ((change - timedelta(days=1), before), (change, after)):
        found = [rate.value for rate in STATUTES[key].values if rate.first <= day <= rate.last]
        assert found == ([] if value == "?" else [Decimal(value)])

"""Which signing year a base price belongs to, where the base values go by signing year.

A price of 2024 over the indices of 2020 would count four years' rise twice. So each signing year
needs base prices of its own, and `base` serves just one year.
"""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any

from pricing.clause.tariff_file import tariff_from_data
from pricing.clause.terms import Terms


def inheriting(versions: Sequence[Terms]) -> Terms:
    """Returns the last version. Unless it names a year, its `base` serves the same as before."""
    year = None
    for terms in versions:
        year = terms.base_signed_in or (terms.year_of_bases and (year or terms.year_of_bases))
    return versions[-1].model_copy(update={"base_signed_in": year}) if year else versions[-1]


def with_prices_for(terms: Terms, year: int, prices: Mapping[str, Sequence[Decimal]]) -> Terms:
    """Returns the terms with the year's base prices added, by component and tier."""
    data: dict[str, Any] = terms.as_data() | {"base_signed_in": terms.year_of_bases}
    for key, amounts in prices.items():
        fields = data["components"][key]
        tiers = fields.get("zones") or fields.get("brackets") or [fields]
        for holder, amount in zip(tiers, amounts, strict=True):
            holder.setdefault("base_by_signing_year", {})[str(year)] = amount
    return tariff_from_data(data)

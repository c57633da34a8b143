"""What the editor opens with, and what its fields suggest."""

from datetime import date

from pricing import examples
from pricing.models import Network, Supplier, TariffVersion
from pricing.rebasing.versions import first_open_day
from pricing.tariffs.forms.fields import DAY_SUGGESTIONS, RULE_SUGGESTIONS
from pricing.tariffs.forms.parts import Values
from pricing.tariffs.forms.rule_fields import STARTED
from pricing.tariffs.forms.tariff_forms import TariffForm


def new_tariff(example: str) -> Values:
    """Returns the values of a new tariff: those of the example with that key, or else blanks."""
    values: Values = {"round_price": "2 Stellen", "components": [{}]}
    if example in examples.KEYS:
        values = TariffForm.values_of(examples.example(example))
    suppliers = list(Supplier.objects.all()[:2])
    if len(suppliers) == 1:
        networks = list(suppliers[0].networks.all()[:2])
        values["supplier"] = suppliers[0].name
        values["network"] = networks[0].name if len(networks) == 1 else ""
    return values


def next_version(version: TariffVersion, today: date) -> Values:
    start = first_open_day(version.tariff, today)
    is_free = all(start != other.valid_from for other in version.tariff.current_versions())
    return TariffForm.values_of(version.terms) | {"valid_from": start if is_free else None}


def suggestions() -> dict[str, dict[str, str]]:
    """Returns the values of each datalist, with their explanations."""
    return {
        "supplier": dict.fromkeys(Supplier.objects.values_list("name", flat=True), ""),
        "network": dict(Network.objects.values_list("name", "supplier__name")),
        "day": dict.fromkeys(DAY_SUGGESTIONS, ""),
        "rule": dict.fromkeys(RULE_SUGGESTIONS, ""),
        "measure": dict.fromkeys((STARTED, "0 Stellen", "Schritte von 10 aufrunden"), ""),
    }

from typing import Any

from django import template
from django.db.models import Q

from contracts.meters.models import Interruption
from contracts.meters.rules import rules_of
from contracts.models import Contract

register = template.Library()


@register.inclusion_tag("meters/_circumstances.html", takes_context=True)
def circumstances(context: template.Context, contract: Contract) -> dict[str, Any]:
    """Shows the contract's decisions on the surcharge, and its interruptions."""
    rules = rules_of(contract.tariff)
    theirs = Interruption.objects.filter(Q(contract=contract) | Q(tariff=contract.tariff_id))
    return {
        "may": context.get("may"),
        "contract": contract,
        "surcharge": next((one for one in reversed(rules) if one.goes_by_temperature), None),
        "decisions": contract.surcharge_decisions.reverse(),
        "interruptions": theirs.filter(
            Q(first__lte=contract.ends_on) if contract.ends_on else Q(),
            last__gte=contract.starts_on,
        ),
    }

"""The clause check for a stored tariff, with what clerks have accepted."""

from dataclasses import dataclass
from datetime import date

from django.db import transaction

from common.errors import Refusal
from common.storage import audit
from indices.storing.stored import stored_rates, stored_series
from pricing.checks import Finding, check_tariff
from pricing.checks.series_health import with_successors
from pricing.clause.sources import Sources
from pricing.clause.terms import Terms
from pricing.models import AcceptedFinding, NetworkYear, Tariff, TariffVersion
from pricing.tariffs.usage import series_references


@dataclass(frozen=True)
class Weighed:
    finding: Finding
    acceptance: AcceptedFinding | None = None

    @property
    def objects(self) -> bool:
        return self.acceptance is None and self.finding.severity != "info"


def check_sources(terms: Terms) -> Sources:
    return Sources(stored_series(with_successors(series_references(terms))), stored_rates())


def findings_for(terms: Terms, today: date) -> list[Weighed]:
    """Returns the findings with their acceptances. `terms` need not be stored yet."""
    accepted = {one.key: one for one in AcceptedFinding.objects.filter(tariff__key=terms.key)}
    years = NetworkYear.objects.filter(network__tariffs__key=terms.key, example=False)
    mix = years.exclude(energy_mix="").values_list("energy_mix", flat=True).first() or ""
    found = check_tariff(terms, check_sources(terms), today, energy_mix=mix)
    return [Weighed(finding, accepted.get(finding.key)) for finding in found]


@transaction.atomic
def weigh(version: TariffVersion, key: str, reason: str | None, actor: str, today: date) -> None:
    """Accept the finding with a reason, or with None take the acceptance back."""
    tariff = Tariff.objects.select_for_update().get(pk=version.tariff_id)
    found = next(
        (one for one in findings_for(version.terms, today) if one.finding.key == key), None
    )
    if found is None:
        raise Refusal("Diesen Befund gibt es nicht mehr.")
    changes = {"Befund": ("", found.finding.message)}
    if reason is None:
        if found.acceptance:
            found.acceptance.delete()
            audit.record(actor, "Befund wieder geöffnet", tariff, changes)
    elif not reason.strip():
        raise Refusal("Ein Befund lässt sich nur mit einer Begründung hinnehmen.")
    elif not found.acceptance:
        tariff.accepted_findings.create(key=key, reason=reason.strip(), accepted_by=actor)
        audit.record(actor, "Befund hingenommen", tariff, changes | {"Begründung": ("", reason)})

"""Stores tariffs in dated versions."""

import json
from dataclasses import dataclass
from datetime import date

from django.db import transaction
from django.db.models import ProtectedError, QuerySet
from django.utils import timezone

from common.errors import Refusal
from common.german import format_date
from common.storage import audit
from common.storage.locks import lock
from common.storage.revisions import Conflict
from pricing.clause.clauses import clauses_of, missing_bases
from pricing.clause.figures import no_base
from pricing.clause.soundness import constant_faults
from pricing.clause.terms import Terms
from pricing.models import Adjustment, Network, Supplier, Tariff, TariffVersion
from pricing.tariffs.comparison import differences


@dataclass(frozen=True)
class Stored:
    version: TariffVersion
    outcome: str


def require_usable(terms: Terms) -> None:
    """Refuses terms with a fault that no index data could mend, such as a missing base."""
    clauses = clauses_of(terms)
    problems = [no_base(*pair) for pair in missing_bases(clauses)]
    if problems := problems or list(constant_faults(clauses)):
        raise Refusal(problems)


def locked_tariff(key: str) -> Tariff | None:
    """Locks the tariff, or else the right to create it.

    Callers may hold the tariff's row already, so no other lock may come before that one.
    """
    found = Tariff.objects.select_for_update().filter(key__iexact=key)
    if tariff := found.first():
        return tariff
    lock("tariff keys")
    return found.first()


@transaction.atomic
def store_version(
    terms: Terms,
    actor: str,
    *,
    remark: str | None = None,
    correction: str = "",
    editing: TariffVersion | None = None,
) -> Stored:
    """Add the version, or overwrite the one of the same date while no sheet rests on it.

    `correction` is the reason for changing terms that approved sheets rest on. Those sheets stay
    as they are until a clerk replaces them. `editing` is the version as the clerk opened it.
    """
    require_usable(terms)
    tariff = locked_tariff(terms.key)
    if tariff and tariff.key != terms.key:
        raise Refusal(f"Das Kürzel „{terms.key}“ ist als „{tariff.key}“ schon vergeben.")
    tariff = tariff or Tariff.objects.create(
        key=terms.key, name=terms.name, network=_network(terms)
    )
    versions = tariff.current_versions()
    same_day = next((v for v in versions if v.valid_from == terms.valid_from), None)
    text = json.dumps(terms.as_data(), ensure_ascii=False)
    # This comes before the test for a conflict, which the second request of a double click fails.
    moves = editing in versions and editing != same_day
    if same_day and same_day.text == text and remark in (None, same_day.remark) and not moves:
        return Stored(same_day, "unverändert")
    target = _being_edited(editing, same_day, versions) if editing else same_day
    if not correction:
        _require_no_sheets(tariff, terms, target)

    before = target or next(
        (v for v in reversed(versions) if v.valid_from < terms.valid_from), None
    )
    changes = differences(before.terms, terms) if before else {}
    outcome = "geändert" if target else "angelegt"
    if remark is None:
        remark = target.remark if target else ""
    if target and target.in_use:
        TariffVersion.objects.filter(pk=target.pk).update(withdrawn=True)
        target, outcome = None, "berichtigt"
    version = TariffVersion(
        pk=target.pk if target else None,
        revision=target.revision + 1 if target else 0,
        tariff=tariff,
        valid_from=terms.valid_from,
        text=text,
        remark=remark,
        stored_by=actor,
        stored_at=timezone.now(),
    )
    version.save()
    _name_after_latest(tariff)
    audit.record(
        actor, outcome, version, changes | ({"Grund": ("", correction)} if correction else {})
    )
    return Stored(version, outcome)


@transaction.atomic
def delete_version(version: TariffVersion, actor: str, revision: int | None = None) -> None:
    """Deletes the version. `revision` is the one that the clerk saw.

    Deleting the last version deletes the tariff too, and is refused if that is still in use.
    """
    tariff = Tariff.objects.select_for_update().filter(pk=version.tariff_id).first()
    current = TariffVersion.objects.filter(pk=version.pk).first()
    if tariff is None or current is None:
        raise Refusal("Diese Fassung wurde inzwischen gelöscht.")
    if revision not in (None, current.revision):
        raise Refusal("Diese Fassung wurde inzwischen geändert. Bitte prüfen Sie sie noch einmal.")
    if version.in_use:
        raise Refusal("Auf dieser Fassung beruht ein Preisblatt. Sie lässt sich nicht löschen.")
    if _corrects_sheets(tariff, current):
        raise Refusal(
            "Diese Fassung berichtigt eine, auf der Preisblätter beruhen. Sie lässt sich nur "
            "noch einmal berichtigen."
        )
    audit.record(actor, "gelöscht", version, differences(version.terms, None))
    version.adjustments.all().delete()
    version.delete()
    if tariff.current_versions():
        _name_after_latest(tariff)
    else:
        try:
            tariff.delete()
        except ProtectedError:
            raise Refusal("Der Tarif wird noch verwendet und braucht eine Fassung.") from None


def stored_before(version: TariffVersion) -> TariffVersion | None:
    """Returns the version that this one corrects, or else the one in force the day before it."""
    earlier = [
        other
        for other in version.tariff.versions.all()
        if (other.valid_from, other.pk) < (version.valid_from, version.pk)
        and other.withdrawn == (other.valid_from == version.valid_from)
    ]
    return earlier[-1] if earlier else None


def _being_edited(
    editing: TariffVersion, same_day: TariffVersion | None, versions: list[TariffVersion]
) -> TariffVersion:
    current = next((version for version in versions if version.pk == editing.pk), None)
    if current is None:
        raise Refusal(
            "Diese Fassung wurde inzwischen gelöscht oder durch eine Berichtigung ersetzt."
        )
    if current.revision != editing.revision:
        raise Conflict(current)
    if same_day and same_day != current:
        raise Refusal(f"Es gibt schon eine Fassung ab dem {format_date(same_day.valid_from)}.")
    return current


def _sheets_under(tariff: Tariff, valid_from: date) -> QuerySet[Adjustment]:
    """Returns the approved adjustments from `valid_from` until the next version begins."""
    later = (v.valid_from for v in tariff.current_versions() if v.valid_from > valid_from)
    return tariff.adjustments.filter(
        state=Adjustment.State.APPROVED, date__gte=valid_from, date__lt=next(later, date.max)
    )


def _corrects_sheets(tariff: Tariff, version: TariffVersion) -> bool:
    """Tells whether sheets in this version's time still rest on a withdrawn version."""
    return _sheets_under(tariff, version.valid_from).filter(version__withdrawn=True).exists()


def _require_no_sheets(tariff: Tariff, terms: Terms, target: TariffVersion | None) -> None:
    bound = target and (target.in_use or _corrects_sheets(tariff, target))
    if bound or _sheets_under(tariff, terms.valid_from).exists():
        last = tariff.adjustments.approved().order_by("date").last()
        until = f" nach dem {format_date(last.date)}" if last else ""
        raise Refusal(
            f"{tariff.key}: Für die Zeit ab dem {format_date(terms.valid_from)} ist schon ein "
            f"Preisblatt freigegeben. Eine Änderung braucht eine neue Fassung mit einem Beginn "
            f"(„Gültig ab“){until} oder eine begründete Berichtigung."
        )


def _name_after_latest(tariff: Tariff) -> None:
    latest = tariff.current_versions()[-1].terms
    Tariff.objects.filter(pk=tariff.pk).update(name=latest.name, network=_network(latest))
    tariff.refresh_from_db()


def _network(terms: Terms) -> Network:
    supplier = Supplier.named(terms.supplier)
    return Network.objects.get_or_create(supplier=supplier, name=terms.network or terms.name)[0]

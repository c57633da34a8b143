"""Stores tariffs in dated versions."""

import json
from dataclasses import dataclass, field
from datetime import date

from django.db import transaction
from django.db.models import ProtectedError, QuerySet
from django.utils import timezone

from common import clock
from common.errors import Refusal
from common.german import format_date
from common.storage import audit
from common.storage.locks import lock
from common.storage.revisions import Conflict
from pricing.clause.clauses import clauses_of, missing_bases
from pricing.clause.figures import no_base
from pricing.clause.soundness import constant_faults
from pricing.clause.terms import Terms
from pricing.models import Adjustment, Tariff, TariffVersion
from pricing.tariffs import naming, spreading
from pricing.tariffs.comparison import differences, in_words

_ASK_IN_EDITOR = (
    "Nichts wurde geändert. Nehmen Sie die Änderung beim Tarif im Editor vor; dort können Sie "
    "bestätigen, dass jene Fassung so bleibt."
)


@dataclass(frozen=True)
class MendedVersion:
    """A version as it is stored now, with the old and the new text of each changed field."""

    version: TariffVersion
    changes: dict[str, tuple[str, str]]

    def __str__(self) -> str:
        day = format_date(self.version.valid_from)
        return f"Die Fassung ab dem {day} ändert sich mit: {in_words(self.changes)}."


@dataclass(frozen=True)
class Stored:
    """`others` changed along with the version. `notes` tell of those that did not, but might.

    `is_in_earlier` says that the version before holds some of what was changed, and keeps it.
    """

    version: TariffVersion
    outcome: str
    changes: dict[str, tuple[str, str]] = field(default_factory=dict)
    others: list[MendedVersion] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    is_in_earlier: bool = False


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
    earlier_too: bool = False,
    despite_doubts: bool = False,
    today: date | None = None,
) -> Stored:
    """Add the version, or overwrite the one of the same date while no sheet rests on it.

    `correction` is the reason for changing terms that approved sheets rest on. Those sheets stay
    as they are until a clerk replaces them. `editing` is the version as the clerk opened it.

    What is overwritten changes too in the later versions that copied it, and with `earlier_too` in
    the earlier ones. Where that is in doubt, it is refused, or with `despite_doubts` noted.
    """
    require_usable(terms)
    tariff = locked_tariff(terms.key)
    if tariff and tariff.key != terms.key:
        raise Refusal(f"Das Kürzel „{terms.key}“ ist als „{tariff.key}“ schon vergeben.")
    tariff = tariff or Tariff.objects.create(
        key=terms.key, name=terms.name, network=naming.network_for(terms, [])
    )
    versions = tariff.current_versions()
    same_day = next((v for v in versions if v.valid_from == terms.valid_from), None)
    # This comes before the test for a conflict, which the second request of a double click fails.
    moves = editing in versions and editing != same_day
    is_same = same_day and same_day.text == _text(terms) and remark in (None, same_day.remark)
    if same_day and is_same and not moves:
        return Stored(same_day, "unverändert")
    target = _being_edited(editing, same_day, versions) if editing else same_day
    if not correction:
        _require_no_sheets(tariff, terms, target)
    if remark is None:
        remark = target.remark if target else ""

    if target is None:
        before = next((v for v in reversed(versions) if v.valid_from < terms.valid_from), None)
        changes = differences(before.terms, terms) if before else {}
        version = _write(tariff, None, terms, remark, actor)
        _log(actor, "angelegt", version, changes, correction)
        stored = Stored(version, "angelegt", changes, notes=spreading.taken_back(versions, terms))
    else:
        spread = spreading.of_edit(
            versions, target, terms, remark, earlier_too=earlier_too, is_mistake=bool(correction)
        )
        if spread.doubts and not despite_doubts:
            raise Refusal([*spread.doubts, _ASK_IN_EDITOR])
        outcome = "berichtigt" if target.in_use else "geändert"
        others = _rewrite(tariff, spread.rewrites, actor, correction, target)
        (own,) = (one for one in others if one.version.valid_from == terms.valid_from)
        others.remove(own)
        notes = spread.doubts + spread.in_earlier + spread.chained
        stored = Stored(own.version, outcome, own.changes, others, notes, bool(spread.in_earlier))
    naming.rename(tariff, today or clock.today())
    return stored


@transaction.atomic
def delete_version(
    version: TariffVersion, actor: str, revision: int | None = None, today: date | None = None
) -> None:
    """Deletes the version, and what later ones copied from it. `revision` is the one that was seen.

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
    spread = spreading.of_deletion(tariff.current_versions(), current)
    if spread.doubts:
        raise Refusal([*spread.doubts, "Bitte löschen oder bearbeiten Sie zuerst jene Fassung."])
    for one in spread.rewrites:
        if _is_bound(tariff, one.version):
            raise Refusal(
                f"Die Fassung ab dem {format_date(one.version.valid_from)} hat Angaben aus dieser "
                "übernommen, und auf ihr beruht ein Preisblatt. Berichtigen Sie diese Fassung, "
                "statt sie zu löschen."
            )
    _rewrite(tariff, spread.rewrites, actor, "", current)
    audit.record(actor, "gelöscht", version, differences(version.terms, None))
    version.adjustments.all().delete()
    version.delete()
    if tariff.current_versions():
        naming.rename(tariff, today or clock.today())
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
    if (target and _is_bound(tariff, target)) or _sheets_under(tariff, terms.valid_from).exists():
        last = tariff.adjustments.approved().order_by("date").last()
        until = f" nach dem {format_date(last.date)}" if last else ""
        raise Refusal(
            f"{tariff.key}: Für die Zeit ab dem {format_date(terms.valid_from)} ist schon ein "
            f"Preisblatt freigegeben. Eine Änderung braucht eine neue Fassung mit einem Beginn "
            f"(„Gültig ab“){until} oder eine begründete Berichtigung."
        )


def _is_bound(tariff: Tariff, version: TariffVersion) -> bool:
    return version.in_use or _corrects_sheets(tariff, version)


def _rewrite(
    tariff: Tariff,
    rewrites: list[spreading.Rewrite],
    actor: str,
    correction: str,
    origin: TariffVersion,
) -> list[MendedVersion]:
    """Stores the versions anew. `origin` is the one whose change or deletion the others follow."""
    mended = []
    for one in rewrites:
        old, source = one.version, {}
        if old != origin:
            require_usable(one.terms)
            source = {"Folgt der Fassung ab": ("", format_date(origin.valid_from))}
            if not correction and _is_bound(tariff, old):
                raise Refusal(
                    f"Die Fassung ab dem {format_date(old.valid_from)} enthält dieselben Angaben "
                    "und müsste sich mit ändern. Auf ihr beruht ein Preisblatt; deshalb braucht es "
                    "im Editor einen „Grund der Berichtigung“."
                )
        outcome = "berichtigt" if old.in_use else "geändert"
        version = _write(tariff, old, one.terms, one.remark, actor)
        _log(actor, outcome, version, one.changes | source, correction)
        mended.append(MendedVersion(version, one.changes))
    return mended


def _write(
    tariff: Tariff, target: TariffVersion | None, terms: Terms, remark: str, actor: str
) -> TariffVersion:
    """Saves the terms in place of `target`, which is kept as withdrawn if a sheet rests on it."""
    network = naming.network_for(terms, tariff.current_versions())
    if target and target.in_use:
        TariffVersion.objects.filter(pk=target.pk).update(withdrawn=True)
        target = None
    version = TariffVersion(
        pk=target.pk if target else None,
        revision=target.revision + 1 if target else 0,
        tariff=tariff,
        valid_from=terms.valid_from,
        text=_text(terms),
        remark=remark,
        network=network,
        stored_by=actor,
        stored_at=timezone.now(),
    )
    version.save()
    return version


def _log(
    actor: str, outcome: str, version: TariffVersion, changes: audit.Changes, correction: str
) -> None:
    reason = {"Grund": ("", correction)} if correction else {}
    audit.record(actor, outcome, version, {**changes, **reason})


def _text(terms: Terms) -> str:
    return json.dumps(terms.as_data(), ensure_ascii=False)

"""Stores what the editor made, and brings the tariff's open adjustments in step."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from datetime import date
from enum import Enum, auto

from django.db import transaction
from django.http import HttpResponse

from common.errors import Refusal
from common.german import format_date
from common.storage.revisions import fingerprint_of
from pricing.adjustments.drafting import prepare
from pricing.changes.unannounced import store_with_cautions
from pricing.clause.terms import Terms
from pricing.editor import meanwhile
from pricing.models import Tariff, TariffVersion
from pricing.tariffs.versions import Stored, delete_version, locked_tariff


class Purpose(Enum):
    CREATE = auto()
    FOLLOW = auto()
    EDIT = auto()
    CORRECT = auto()
    DRAFT = auto()


@dataclass(frozen=True)
class Target:
    """`key` and `version_id` name what the editor was opened on, which may be gone by now.

    A draft is not stored as a version: `keep` gets its terms and what was opened.
    """

    purpose: Purpose
    key: str = ""
    version_id: int | None = None
    keep: Callable[[Terms, int, meanwhile.Opened | None], HttpResponse] | None = None


class Taken(Refusal):
    """Saving would overwrite something else, unless `field` is changed."""

    def __init__(self, field: str, message: str) -> None:
        self.field = field
        super().__init__(message)


class Unheeded(Refusal):
    """Cautions, and consequences for other versions, that the clerk has not seen yet."""

    def __init__(self, problems: str | Iterable[str], stored: Stored | None = None) -> None:
        super().__init__(problems)
        self.cautions, self.stored = self.problems, stored
        if stored:
            self.problems = [*self.cautions, *map(str, stored.others), *stored.notes]

    @property
    def fingerprint(self) -> str:
        return fingerprint_of("\n".join(self.problems))[:16]


@transaction.atomic
def save(
    terms: Terms,
    target: Target,
    actor: str,
    today: date,
    *,
    revision: int | None,
    remark: str | None,
    correction: str | None,
    fingerprint: str,
    opened: meanwhile.Opened | None = None,
    earlier_too: bool = False,
) -> Stored:
    """Stores the terms. `fingerprint` must show that the clerk read what else follows."""
    editing, remark = None, remark or ""
    tariff = locked_tariff(terms.key)
    versions = tariff.current_versions() if tariff else []
    if target.purpose in (Purpose.EDIT, Purpose.CORRECT):
        editing = TariffVersion(pk=target.version_id, revision=revision or 0)
        if opened and (current := meanwhile.successor(versions, target.version_id)):
            editing = current
            remark = meanwhile.require_up_to_date(opened, current, terms, remark, is_edited=True)
    else:
        _require_free(terms, target.purpose, remark)
        if opened and versions:
            basis = meanwhile.basis_of(versions, opened, terms.valid_from)
            meanwhile.require_up_to_date(opened, basis, terms, remark, is_edited=False)
    stored, cautions = store_with_cautions(
        terms,
        actor,
        today,
        remark=remark,
        correction=correction or "",
        editing=editing,
        earlier_too=earlier_too,
        despite_doubts=True,
    )
    unheeded = Unheeded(cautions, stored)
    if unheeded.problems and unheeded.fingerprint != fingerprint:
        raise unheeded
    prepare(stored.version.tariff, today)
    return stored


def _require_free(terms: Terms, purpose: Purpose, remark: str) -> None:
    tariff = locked_tariff(terms.key)
    if tariff is None:
        return
    same_day = [v for v in tariff.current_versions() if v.valid_from == terms.valid_from]
    if any(v.terms.as_data() == terms.as_data() and v.remark == remark for v in same_day):
        return  # A double click has sent the same form twice.
    if purpose is Purpose.CREATE:
        raise Taken(
            "key",
            f"Dieses Kürzel hat schon der Tarif „{tariff}“. Bitte ein anderes, oder legen Sie auf "
            "dessen Seite eine neue Fassung an.",
        )
    if same_day:
        day = format_date(terms.valid_from)
        raise Taken("valid_from", f"Es gibt schon eine Fassung ab dem {day}.")


@transaction.atomic
def delete(version: TariffVersion, revision: int, actor: str, today: date) -> Tariff | None:
    """Deletes the version. Returns the tariff, or None if that was its last version."""
    delete_version(version, actor, revision, today)
    if tariff := Tariff.objects.filter(pk=version.tariff_id).first():
        prepare(tariff, today)
    return tariff

"""Notices that a version changed while an editor on it was open, and brings the input up to date.

The editor sends back what it was opened on. Without that, it could not tell a value that the clerk
typed from one that she only left standing.
"""

from datetime import date
from typing import Self

from pydantic import BaseModel

from common.errors import Refusal
from common.german import format_date
from pricing.clause.terms import Terms
from pricing.models import TariffVersion
from pricing.tariffs.carrying import carry
from pricing.tariffs.comparison import differences, in_words


class Opened(BaseModel):
    """The version that an editor started from, and the first days of all versions at that time."""

    text: str
    remark: str
    days: list[date]

    @classmethod
    def on(cls, version: TariffVersion) -> Self:
        days = [one.valid_from for one in version.tariff.current_versions()]
        return cls(text=version.text, remark=version.remark, days=days)

    @property
    def terms(self) -> Terms:
        return Terms.model_validate_json(self.text)


class StaleInput(Refusal):
    """`terms` and `remark` are the clerk's input together with what changed in `current`."""

    def __init__(self, said: list[str], current: TariffVersion, terms: Terms, remark: str) -> None:
        super().__init__(said)
        self.current, self.terms, self.remark = current, terms, remark


def successor(versions: list[TariffVersion], pk: int | None) -> TariffVersion | None:
    """Returns the version with that id, or the one that has corrected it."""
    day = TariffVersion.objects.filter(pk=pk or 0).values_list("valid_from", flat=True).first()
    return next((one for one in versions if one.valid_from == day), None)


def basis_of(versions: list[TariffVersion], opened: Opened, day: date) -> TariffVersion:
    """Returns the version that a new one from `day` has to start from by now."""
    before = [one for one in versions if one.valid_from < day] or versions[:1]
    if before[-1].valid_from not in opened.days:
        return before[-1]
    start = opened.terms.valid_from
    return next((one for one in versions if one.valid_from == start), before[-1])


def require_up_to_date(
    opened: Opened, current: TariffVersion, terms: Terms, remark: str, *, is_edited: bool
) -> str:
    """Returns the remark to store, or raises StaleInput if `current` is not as it was opened.

    With `is_edited` the input is to replace `current`, so its day and its remark count too.
    """
    old, new = opened.terms, current.terms
    changes = differences(old, new if is_edited else _from(new, old.valid_from))
    if is_edited:
        if opened.remark.split() != current.remark.split():
            changes["Hinweis auf dem ersten Preisblatt"] = (opened.remark, current.remark)
        if remark.split() == opened.remark.split():
            remark = current.remark
        if terms.as_data() == new.as_data() and remark.split() == current.remark.split():
            return current.remark  # A double click has sent the same form twice.
        if terms.valid_from == old.valid_from:
            terms = _from(terms, new.valid_from)
    if not changes:
        return remark
    said = [
        f"Die Fassung ab dem {format_date(current.valid_from)} wurde inzwischen geändert "
        f"({in_words(changes)})."
    ]
    try:
        terms = carry(old, new, terms).terms
    except Refusal:
        said.append("Das ließ sich nicht in Ihre Eingaben übernehmen.")
    else:
        said.append("Das ist unten übernommen, wo Sie nichts anderes eingetragen haben.")
    own = {label: pair for label, pair in differences(new, terms).items() if label in changes}
    if own:
        said.append(f"Hier weichen Ihre Eingaben davon ab: {in_words(own)}.")
    said.append(
        "Noch ist nichts gespeichert. Bitte prüfen Sie die Angaben und speichern Sie erneut."
    )
    raise StaleInput(said, current, terms, remark)


def _from(terms: Terms, day: date) -> Terms:
    return terms.model_copy(update={"valid_from": day})

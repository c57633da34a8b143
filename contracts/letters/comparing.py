"""Gives each customer's letter the old prices that this customer knows."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from functools import cache, partial

from common.printing.stamping.pen import Pen
from contracts.letters.owed import known_sheets
from contracts.letters.price_letter import PriceLetter, contradicts, write_several
from contracts.models import Contract
from contracts.models.contracts import ContractQuerySet
from contracts.post.bundling import Written
from contracts.post.models import Told
from contracts.post.recipients import Recipient, recipients
from pricing.adjustments.approval import REASON, corrected_before
from pricing.adjustments.succession import predecessors
from pricing.models import Adjustment
from pricing.sheet.sheet import SheetContent


class PriceLetters:
    """Writes the letters about one or more sheets of a tariff, given oldest first.

    "Bisher" is what the customer was last told or charged. A customer who has had neither a
    letter nor a bill is taken to pay by the sheet before, if they were supplied then.
    """

    def __init__(
        self, told: Sequence[tuple[Adjustment, SheetContent]], wording: Mapping[str, str], day: date
    ) -> None:
        self._told, self._wording, self._day = told, wording, day
        self._tariff = told[0][0].tariff
        found = self._tariff.adjustments.filter(sheet__isnull=False).select_related("sheet")
        self._by_sheet = {one.sheet.pk: one for one in found.defer("sheet__text")}
        self._letter, self._presumed = cache(self._new_letter), cache(self._sheet_before)

    def read_ahead(
        self, contracts: Sequence[int], lacking: Sequence[ContractQuerySet] = ()
    ) -> None:
        """`lacking` holds the contracts to tell of each sheet. Without it, all hear of all."""
        self._known = known_sheets(contracts)
        self._lacking = [set(one.values_list("pk", flat=True)) for one in lacking]

    def write(self, pen: Pen, recipient: Recipient) -> Written:
        contract, names = recipient.contract, []
        letters: list[PriceLetter] = []
        places = [n for n, ids in enumerate(self._lacking) if contract.pk in ids] or [0]
        is_newcomer = self._is_newcomer(contract)
        for place in places:
            adjustment = self._told[place][0]
            old = self._old(contract, place)
            # Further down a letter, the prices just above are the ones before.
            if letters and old and old.date < adjustment.date:
                old = None
            letters.append(self._letter(place, old, is_newcomer))
            if not adjustment.is_open:
                names.append((adjustment.sheet.pk, Told.Way.ANNOUNCED.value))
            if old and old.state == Adjustment.State.APPROVED and old.date < adjustment.date:
                names.append((old.sheet.pk, Told.Way.COMPARED.value))
        if places[-1] < len(self._told) - 1:
            # The capacity counts as on the first day of the last sheet in this letter.
            (recipient,) = recipients([contract.pk], self._told[places[-1]][0].date)
        one = letters[0].write if len(letters) == 1 else partial(write_several, letters)
        written = one(pen, recipient)
        return replace(written, names=names, encloses=places, fingerprint=recipient.fingerprint)

    def _is_newcomer(self, contract: Contract) -> bool:
        """Tells whether supply began after these prices, and no replaced sheet ever reached it."""
        heard = (self._by_sheet.get(pk) for pk in self._known.get(contract.pk, ()))
        is_misinformed = any(one and one.state == Adjustment.State.SUPERSEDED for one in heard)
        return contract.starts_on > self._told[0][0].date and not is_misinformed

    def _old(self, contract: Contract, place: int) -> Adjustment | None:
        adjustment, known = self._told[place][0], self._known.get(contract.pk, {})
        is_billed = not adjustment.is_open and adjustment.sheet.pk in known
        heard = [self._by_sheet[pk] for pk in known if pk in self._by_sheet]
        if earlier := [one for one in heard if one.date <= adjustment.date and one != adjustment]:
            sure = [one for one in earlier if known[one.sheet.pk]]
            last = max(sure or earlier, key=lambda one: one.date)
            # Once a bill has charged the new prices, those of an earlier day are not "bisher".
            return None if is_billed and last.date < adjustment.date else last
        is_from_another_tariff = len(heard) < len(known)
        if is_billed or is_from_another_tariff or contract.starts_on >= adjustment.date:
            return None
        old = self._presumed(place)
        # A draft's prices may have been paid only under the system that held the contract then.
        return None if old and old.is_open and contract.entered_on <= old.date else old

    def _sheet_before(self, place: int) -> Adjustment | None:
        """Returns no draft that has moved since the sheet was frozen: nobody pays its prices."""
        adjustment, content = self._told[place]
        old = next(reversed(predecessors(adjustment)), None)
        return None if old and old.is_open and contradicts(content, old.calculation) else old

    def _new_letter(self, place: int, old: Adjustment | None, is_newcomer: bool) -> PriceLetter:
        """The letter names the sheet that the customer knew, which may be older than the last."""
        adjustment, content = self._told[place]
        if old and old.date == adjustment.date:
            content = content.model_copy(update={"replaces": old.sheet.number})
        if is_newcomer:
            remarks = tuple(text for text in content.remarks if not text.startswith(REASON))
            content = content.model_copy(update={"replaces": None, "remarks": remarks})
        if not old and not adjustment.is_open and (right := corrected_before(adjustment)):
            remark = (
                "Die bisherigen Preise, die das Preisblatt zum Vergleich nennt, sind inzwischen "
                f"berichtigt (Preisblatt Nr. {right.number})."
            )
            content = content.model_copy(update={"remarks": (*content.remarks, remark)})
        return PriceLetter(content, old.calculation if old else None, self._wording, self._day)

"""A contract's meters and readings in memory, with the rules that forms and files both obey."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, field
from datetime import date, timedelta
from decimal import Decimal
from typing import NamedTuple

from django.db.models import Func, QuerySet, Value

from common.errors import Refusal
from common.german import format_date, format_number
from contracts.meters.models import Meter, MeterUnit, Reading
from contracts.models import Contract
from pricing.clause.measures import folded

MOST_VALUE = 10**11
VALUE_PLACES = 4
TEMPERATURES = (Decimal(1), Decimal(150))
# A meter is often read some days off a move. Further off, the date or the contract is wrong.
_BEYOND_SUPPLY = timedelta(days=31)


class MeterState(NamedTuple):
    value: Decimal
    estimated: bool = False
    return_temperature: Decimal | None = None

    def told(self, unit: str) -> str:
        parts = [f"{format_number(self.value)} {unit}"]
        if self.estimated:
            parts.append("geschätzt")
        if self.return_temperature is not None:
            parts.append(f"Rücklauf {format_number(self.return_temperature)} °C")
        return ", ".join(parts)


@dataclass(slots=True, eq=False)
class Page:
    """One meter. `changes` is for the audit log, and `touched` has the days to write."""

    id: int | None
    number: str
    unit: str
    installed_on: date
    removed_on: date | None = None
    revision: int = 0
    readings: dict[date, MeterState] = field(default_factory=dict)
    reading_ids: dict[date, int] = field(default_factory=dict)
    changes: dict[str, tuple[object, object]] = field(default_factory=dict)
    touched: set[date] = field(default_factory=set)
    quantity: str = ""

    def set(self, name: str, value: object) -> None:
        if (old := getattr(self, name)) != value:
            self._note(str(getattr(Meter, name).field.verbose_name), old, value)
            setattr(self, name, value)

    def write(self, day: date, figures: MeterState | None) -> None:
        """Sets the day's reading, or deletes it if `figures` is None."""
        if (old := self.readings.get(day)) == figures:
            return
        before, after = (one.told(self.unit) if one else None for one in (old, figures))
        self._note(f"Stand vom {format_date(day)}", before, after)
        self.touched.add(day)
        if figures:
            self.readings[day] = figures
        else:
            del self.readings[day]

    def _note(self, label: str, old: object, new: object) -> None:
        self.changes[label] = (self.changes.get(label, (old,))[0], new)

    def serves(self, day: date) -> bool:
        return self.installed_on <= day <= (self.removed_on or date.max)

    def backward_steps(self) -> Iterator[tuple[date, str, bool]]:
        """Yields (day, message, tolerated) for each changed reading that runs backwards.

        A true reading may contradict an estimate. It is the estimate that then needs mending.
        """
        days = sorted(self.readings)
        for position, day in enumerate(days):
            if day not in self.touched:
                continue
            own = self.readings[day]
            for others, sign in ((days[:position][::-1], 1), (days[position + 1 :], -1)):
                for other_day in others:
                    other = self.readings[other_day]
                    if sign * (own.value - other.value) >= 0:
                        break
                    if other_day in self.touched and other.estimated == own.estimated and sign < 0:
                        break  # The later of the two reports it.
                    tolerated = other.estimated and not own.estimated
                    yield day, self._backwards(day, other_day, tolerated), tolerated
                    if not tolerated:
                        break

    def _backwards(self, day: date, other_day: date, tolerated: bool) -> str:
        earlier, later = (
            f"{format_number(self.readings[one].value)} {self.unit} am {format_date(one)}"
            for one in sorted((day, other_day))
        )
        advice = f" Bitte die Schätzung vom {format_date(other_day)} berichtigen." * tolerated
        return f"Zähler {self.number} läuft rückwärts: erst {earlier}, dann {later}.{advice}"


@dataclass(slots=True)
class Book:
    contract_id: int
    number: str
    starts_on: date
    ends_on: date | None
    pages: list[Page] = field(default_factory=list)

    def like(self, unit: str, quantity: str | None = "") -> list[Page]:
        """Returns the meters for heat, or for water if `unit` is m³, oldest first.

        `quantity` names the water: "" is hot water, and None is any.
        """
        same = [
            page
            for page in self.pages
            if (page.unit == MeterUnit.M3) == (unit == MeterUnit.M3)
            and (quantity is None or folded(page.quantity) == folded(quantity))
        ]
        return sorted(same, key=lambda page: page.installed_on)

    def numbered(self, number: str) -> Page | None:
        """Returns the meter with this number. Leading zeros count only to tell two meters apart."""
        alike = [page for page in self.pages if bare(page.number) == bare(number)]
        return min(alike, key=lambda page: page.number != number, default=None)

    def install(
        self, number: str, unit: str, day: date, removed_on: date | None = None, quantity: str = ""
    ) -> Page:
        self.require_free(number)
        page = Page(None, number, unit, day)
        page.changes = {"Einheit": (None, unit), "Eingebaut am": (None, day)}
        page.set("removed_on", removed_on)
        page.set("quantity", quantity)
        self.pages.append(page)
        self.check_service(page)
        return page

    def require_free(self, number: str, own: Page | None = None) -> None:
        if (other := self.numbered(number)) and other is not own:
            raise Refusal(f"Der Vertrag hat schon einen Zähler mit der Nummer {other.number}.")

    def check_service(self, page: Page) -> None:
        """Refuses a meter that has readings outside its service, or that overlaps another meter."""
        last = page.removed_on or date.max
        if last < page.installed_on:
            raise Refusal(
                f"Zähler {page.number} wurde am {format_date(page.installed_on)} eingebaut."
            )
        if outside := [day for day in page.readings if not page.serves(day)]:
            raise Refusal(
                f"Zähler {page.number} hat einen Stand vom {format_date(max(outside))}. "
                "Der läge nicht zwischen Einbau und Ausbau."
            )
        if page.quantity and page.unit != MeterUnit.M3:
            raise Refusal(f"Ein Zähler für „{page.quantity}“ zählt m³.")
        for other in self.like(page.unit, page.quantity):
            if other is not page and (
                other.installed_on < last and page.installed_on < (other.removed_on or date.max)
            ):
                raise Refusal(
                    f"Die Zähler {other.number} und {page.number} wären gleichzeitig eingebaut. "
                    "Ein neuer Zähler folgt dem alten mit „Zähler wechseln“."
                )

    def admit(self, page: Page, day: date, today: date) -> None:
        """Refuses a day on which the meter cannot have been read."""
        require_past(day, today)
        self.require_begun(day)
        if self.ends_on and day > self.ends_on + _BEYOND_SUPPLY:
            raise Refusal(f"Die Lieferung hat schon am {format_date(self.ends_on)} geendet.")
        if page.removed_on and day > page.removed_on:
            raise Refusal(
                f"Zähler {page.number} wurde am {format_date(page.removed_on)} ausgebaut."
            )
        if day >= page.installed_on:
            return
        if page is not self.like(page.unit, page.quantity)[0]:
            raise Refusal(
                f"Zähler {page.number} wurde erst am {format_date(page.installed_on)} eingebaut."
            )
        # A file that creates a meter knows only its first reading, and older ones may follow.
        page.set("installed_on", day)

    def require_begun(self, day: date) -> None:
        if day < self.starts_on - _BEYOND_SUPPLY:
            raise Refusal(f"Die Lieferung beginnt erst am {format_date(self.starts_on)}.")


def bare(meter_number: str) -> str:
    """Returns the number without leading zeros, since Excel drops them."""
    return meter_number.lstrip("0")


def meters_numbered(numbers: Iterable[str]) -> QuerySet[Meter]:
    """Returns the meters with these numbers, ignoring leading zeros."""
    trimmed = Meter.objects.alias(bare=Func("number", Value("0"), function="LTRIM"))
    return trimmed.filter(bare__in=set(map(bare, numbers))).select_related("contract")


def require_past(day: date, today: date) -> None:
    if day > today:
        raise Refusal(f"Der {format_date(day)} liegt in der Zukunft.")


def open_books(contract_ids: Collection[int]) -> dict[int, Book]:
    contracts = Contract.objects.filter(pk__in=contract_ids)
    books = {
        row[0]: Book(*row) for row in contracts.values_list("pk", "number", "starts_on", "ends_on")
    }
    pages = {}
    for row in Meter.objects.filter(contract__in=list(books)).values_list(
        "contract", "pk", "number", "unit", "installed_on", "removed_on", "revision", "quantity"
    ):
        pages[row[1]] = Page(*row[1:-1])
        pages[row[1]].quantity = row[-1]
        books[row[0]].pages.append(pages[row[1]])
    for meter, pk, day, *facts in Reading.objects.filter(meter__in=list(pages)).values_list(
        "meter", "pk", "day", *MeterState._fields
    ):
        pages[meter].readings[day] = MeterState(*facts)
        pages[meter].reading_ids[day] = pk
    return books

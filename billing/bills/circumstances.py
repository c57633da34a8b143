"""What changes a contract's charge beyond its heat: the surcharge, and interruptions."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal

from django.db.models import Q
from django.urls import reverse

from billing.printing.usage import Interrupted
from common.german import format_date, format_number
from contracts.meters.consumption import ReturnWarmth
from contracts.meters.models import Interruption, SurchargeDecision
from contracts.meters.rules import SupplyRules, ruling
from pricing.clause.days import Days, joined


@dataclass(frozen=True)
class Advice:
    """Something that a clerk should know about a bill. `links` are the cures, by their label."""

    text: str
    links: dict[str, str]
    stops: bool = False


@dataclass(frozen=True)
class Circumstances:
    """One contract's decisions, oldest first, its interruptions, and its tariff's rules."""

    contract_id: int
    rules: Sequence[SupplyRules]
    decisions: Sequence[SurchargeDecision]
    interruptions: Sequence[Interruption]

    def limit(self, days: Days) -> Decimal | None:
        return min((limit for _, limit, _, _ in self._course(days)), default=None)

    def surcharged(self, days: Days, mean: Decimal | None) -> tuple[Days, ...]:
        """Returns the days on which a year's `mean` return temperature raises the price."""
        course = self._course(days)
        return tuple(
            joined(part for part, limit, is_due, _ in course if is_due and mean and mean > limit)
        )

    def _course(self, days: Days) -> Iterator[tuple[Days, Decimal, bool, bool]]:
        """Yields (days, limit, whether it is charged, whether a clerk decided that)."""
        for ruled, rules in ruling(self.rules, days):
            if rules.limit is None:
                continue
            for part in ruled.cut_at(one.since for one in self.decisions):
                made = [one for one in self.decisions if one.since <= part.first]
                is_due = made[-1].applies if made else not rules.needs_decision
                yield part, rules.limit, is_due, bool(made)

    def surcharge_advice(self, days: Days, year: ReturnWarmth) -> Advice | None:
        """Returns what is in doubt about the surcharge, if anything is.

        A decision from a day within the period also settles the days before it.
        """
        course = list(self._course(days))
        decide = reverse("surcharge_decide", args=[self.contract_id])
        links = {"Über den Zuschlag entscheiden": f"{decide}?ab={format_date(days.first)}"}
        is_open = not any(one.since <= days.last for one in self.decisions)
        warm = [(limit, due) for _, limit, due, _ in course if year.mean and year.mean > limit]
        # A warm July says little about the year, so it stops no bill.
        is_telling = year.is_read and 2 * year.measured_kwh >= year.kwh
        waiting = [limit for limit, due in warm if is_open and not due]
        if year.mean and waiting and is_telling:
            how = "im Jahresmittel" if year.is_whole else "im Mittel der bisherigen Messungen"
            return Advice(
                f"Die Rücklauftemperatur liegt {how} bei {format_number(year.mean)} °C, also über "
                f"{format_number(waiting[0])} °C. Bitte entscheiden Sie, ob der Zuschlag gilt.",
                links,
                stops=True,
            )
        is_wanted = any(due and is_decided for _, _, due, is_decided in course)
        is_due = any(due for _, due in warm)
        if year.is_whole or not (is_wanted or is_due or waiting):
            return None
        lack = (
            f"Von {format_number(year.kwh)} kWh haben nur {format_number(year.measured_kwh)} kWh "
            "eine Temperatur."
            if year.is_read
            else f"Das Jahr {days.last.year} ist noch nicht ganz abgelesen."
        )
        stops = is_wanted or (is_due and is_telling)
        cure = (
            "Bitte ergänzen Sie die Zählerstände, oder entscheiden Sie, dass für diese Zeit kein "
            "Zuschlag gilt."
            if stops
            else "Bis die Zählerstände ergänzt sind, wird er nicht berechnet."
        )
        return Advice(
            f"Für den Zuschlag fehlt das Jahresmittel der Rücklauftemperatur. {lack} {cure}",
            {"Zu den Zählern": f"{reverse('contract', args=[self.contract_id])}#meters"} | links,
            stops,
        )

    def interrupted(self, days: Days) -> tuple[Interrupted, ...]:
        """Returns the interruptions within these days, with the prices that lapse in them."""
        found: list[Interrupted] = []
        for run in joined(filter(None, (days.within(one.days) for one in self.interruptions))):
            for part, rules in ruling(self.rules, run):
                if rules.lapsing:
                    found.append(Interrupted(days=part, prices=rules.lapsing))
        return tuple(found)


class CircumstanceBook:
    """The decisions and interruptions of many contracts, fetched with two queries."""

    def __init__(self, tariff_by_contract: dict[int, int]) -> None:
        self._tariffs = tariff_by_contract
        self._decisions: dict[int, list[SurchargeDecision]] = defaultdict(list)
        for decision in SurchargeDecision.objects.filter(contract__in=self._tariffs):
            self._decisions[decision.contract_id].append(decision)
        self._interruptions: dict[tuple[int | None, int | None], list[Interruption]] = defaultdict(
            list
        )
        theirs = Q(contract__in=self._tariffs) | Q(tariff__in=set(self._tariffs.values()))
        for one in Interruption.objects.filter(theirs):
            self._interruptions[one.contract_id, one.tariff_id].append(one)

    def of(self, pk: int, rules: Sequence[SupplyRules]) -> Circumstances:
        found = self._interruptions[pk, None] + self._interruptions[None, self._tariffs[pk]]
        return Circumstances(pk, rules, self._decisions[pk], found)


def water_advice(contract_id: int, unmetered: Sequence[Days]) -> Advice:
    days = " und ".join(map(str, unmetered))
    return Advice(
        f"Der Tarif hat einen Preis für Warmwasser, aber {days} ist kein Warmwasserzähler "
        "eingetragen. Hatte der Kunde einen, tragen Sie ihn bitte nach.",
        {"Zähler anlegen": reverse("meter_new", args=[contract_id])},
    )

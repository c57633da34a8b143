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
from pricing.clause.measures import Connection
from pricing.clause.temperatures import ReturnTemperature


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
        limits = (rules.limit for _, rules, _, _ in self._course(days))
        return min((limit for limit in limits if limit is not None), default=None)

    def has_classes(self, days: Days) -> bool:
        return any(rules.has_classes for _, rules, _, _ in self._course(days))

    def surcharged(self, days: Days, mean: Decimal | None) -> tuple[Days, ...]:
        """Returns the days on which a year's `mean` return temperature changes a price."""
        course = self._course(days)
        return tuple(
            joined(part for part, rules, due, _ in course if due and _moves(rules.measured, mean))
        )

    def agreed_days(self, days: Days) -> tuple[Days, ...] | None:
        """Returns the days on which the agreed temperature counts. None: no price goes by it."""
        course = [(part, due) for part, rules, due, _ in self._course(days) if rules.agreed]
        return tuple(joined(part for part, due in course if due)) if course else None

    def _course(self, days: Days) -> Iterator[tuple[Days, SupplyRules, bool, bool]]:
        """Yields (days, their rules, whether these are charged, whether a clerk decided that)."""
        for ruled, rules in ruling(self.rules, days):
            if not rules.goes_by_temperature:
                continue
            for part in ruled.cut_at(one.since for one in self.decisions):
                made = [one for one in self.decisions if one.since <= part.first]
                is_due = made[-1].applies if made else not rules.needs_decision
                yield part, rules, is_due, bool(made)

    def _links(self, days: Days) -> dict[str, str]:
        decide = reverse("surcharge_decide", args=[self.contract_id])
        return {"Über den Zuschlag entscheiden": f"{decide}?ab={format_date(days.first)}"}

    def _is_open(self, days: Days) -> bool:
        """A decision from a day within the period also settles the days before it."""
        return not any(one.since <= days.last for one in self.decisions)

    def agreed_advice(self, days: Days, connections: Sequence[Connection]) -> Advice | None:
        """Asks for a decision on an agreed temperature, if that would change a price."""
        for part, rules, is_due, _ in self._course(days) if self._is_open(days) else ():
            begun = [one for one in connections if one.since <= part.first][-1:]
            for one in (*begun, *(c for c in connections if part.first < c.since <= part.last)):
                if not is_due and _moves(rules.agreed, one.return_temp):
                    return Advice(
                        f"Vereinbart sind {format_number(one.return_temp or 0)} °C im Rücklauf. "
                        "Bitte entscheiden Sie, ob der Zu- oder Abschlag dafür gilt.",
                        self._links(days),
                        stops=True,
                    )
        return None

    def surcharge_advice(self, days: Days, year: ReturnWarmth) -> Advice | None:
        """Returns what is in doubt about the measured temperature, if anything is."""
        if not (course := [one for one in self._course(days) if one[1].measured]):
            return None
        links = self._links(days)
        warm = [(rules, due) for _, rules, due, _ in course if _moves(rules.measured, year.mean)]
        # A warm July says little about the year, so it stops no bill.
        is_telling = year.is_read and 2 * year.measured_kwh >= year.kwh
        waiting = [rules for rules, due in warm if self._is_open(days) and not due]
        if year.mean and waiting and is_telling:
            how = "im Jahresmittel" if year.is_whole else "im Mittel der bisherigen Messungen"
            limit = None if waiting[0].has_classes else waiting[0].limit
            over = "" if limit is None else f", also über {format_number(limit)} °C"
            word = "Zuschlag" if over else "Zu- oder Abschlag"
            return Advice(
                f"Die Rücklauftemperatur liegt {how} bei {format_number(year.mean)} °C{over}. "
                f"Bitte entscheiden Sie, ob der {word} gilt.",
                links,
                stops=True,
            )
        # Without a temperature nobody knows the class, and the customer may be owed a discount.
        is_wanted = any(
            due and (is_decided or rules.has_classes) for _, rules, due, is_decided in course
        )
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


def _moves(rules: Sequence[ReturnTemperature], degrees: Decimal | None) -> bool:
    return degrees is not None and any(rule.moves(degrees) for rule in rules)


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


def water_advice(contract_id: int, unmetered: Sequence[Days], name: str = "") -> Advice:
    """`name` is that of the quantity, if it is not hot water."""
    meter = "Zähler dafür" if name else "Warmwasserzähler"
    days = " und ".join(map(str, unmetered))
    return Advice(
        f"Der Tarif hat einen Preis für {name or 'Warmwasser'}, aber {days} ist kein {meter} "
        "eingetragen. Hatte der Kunde einen, tragen Sie ihn bitte nach.",
        {"Zähler anlegen": reverse("meter_new", args=[contract_id])},
    )

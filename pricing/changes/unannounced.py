"""Stores a version directly, and cautions the clerk if that skips the contract's notice."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from typing import Any

from django.db import transaction
from django.db.models import Q

from common.german import format_date, join_words
from common.storage import audit
from pricing.adjustments.calendar import governing
from pricing.changes.models import PriceChange
from pricing.clause import change_rules
from pricing.clause.change_rules import DAY, KIND_NAMES, Planned
from pricing.clause.change_terms import may_be_levy
from pricing.clause.clauses import Clause, clauses_of
from pricing.clause.terms import ChangeKind, Terms
from pricing.clause.timeline import Timeline
from pricing.clause.tree import write
from pricing.models import Tariff, TariffVersion, has_customers
from pricing.tariffs.comparison import differences
from pricing.tariffs.versions import MendedVersion, Stored, locked_tariff, store_version

ADVICE = (
    "Was sich für die Kunden ändern soll, erfassen Sie beim Tarif unter „Änderung außerhalb der "
    "Formel“; dort entsteht auch die Bekanntgabe. Eine bloße Fassung genügt, um schon "
    "Bekanntgegebenes nachzutragen. Für einen Erfassungsfehler nennen Sie im Editor unter „Zu "
    "dieser Fassung“ den Grund der Berichtigung."
)
# Fields that are no part of a clause's wording. They move no price, or `_amounts` compares them.
_NO_CLAUSE = {"name", "role", "unit", "source", "example", "values", "yearly", "unpublished"}


@transaction.atomic
def store_with_cautions(
    terms: Terms,
    actor: str,
    today: date,
    *,
    editing: TariffVersion | None = None,
    **options: Any,
) -> tuple[Stored, list[str]]:
    """Calls `store_version` and returns its result with the cautions, which it also logs."""
    tariff = locked_tariff(terms.key)
    versions = tariff.current_versions() if tariff else []
    overwritten = [v for v in versions if v == editing or v.valid_from == terms.valid_from]
    stored = store_version(terms, actor, editing=editing, today=today, **options)
    # A mistake in typing changes nothing in the contract, so no period of notice applies.
    is_mistake = bool(overwritten and options.get("correction"))
    if is_mistake and overwritten[0].valid_from == terms.valid_from:
        cautions = against_notices([MendedVersion(stored.version, stored.changes), *stored.others])
    else:
        cautions = [text for one in overwritten for text in _departures(one, terms, today)]
    if tariff and not is_mistake and _is_in_use(tariff):
        is_setting_up = overwritten == versions[:1] and not tariff.sheets.exists()
        if not is_setting_up and (due := governing(versions, terms.valid_from)):
            years = [*tariff.signing_years, today.year]
            cautions += _too_soon(due.version.terms, terms, years, today)
    if cautions:
        said = {"Hinweis": ("", " ".join(cautions))}
        audit.record(actor, "trotz Hinweis gespeichert", stored.version, said)
    return stored, cautions


def _is_in_use(tariff: Tariff) -> bool:
    return tariff.sheets.exists() or any(yes for _, yes in has_customers.send(tariff))


def against_notices(mended: Iterable[MendedVersion]) -> list[str]:
    """Cautions where a correction changes what an enacted change had set and announced."""
    cautions: list[str] = []
    for one in mended:
        before = one.version.tariff.versions_from(one.version.valid_from - DAY)[0]
        if one.changes.keys() & differences(before.terms, one.version.terms).keys():
            cautions += _enacted_with(one.version)
    return cautions


def _departures(version: TariffVersion, terms: Terms, today: date) -> Iterator[str]:
    if version.valid_from != terms.valid_from or _changed(version.terms, terms, [today.year]):
        yield from _enacted_with(version)


def _enacted_with(version: TariffVersion) -> Iterator[str]:
    # A change keeps pointing to its version after a correction has withdrawn that.
    corrected = Q(tariff=version.tariff, version__valid_from=version.valid_from)
    for change in PriceChange.objects.filter(Q(version=version) | corrected):
        yield (
            f"Die Fassung ab dem {format_date(version.valid_from)} wurde mit der Änderung "
            f"„{change.matter}“ beschlossen. Deren Bekanntgabe steht fest und nennt nicht, "
            "was Sie jetzt ändern."
        )


def _too_soon(old: Terms, new: Terms, years: Sequence[int], today: date) -> Iterator[str]:
    for (kind, day), names in _changed(old, new, years).items():
        rule = change_rules.rule_for(old, kind)
        plan = Planned(kind, "", falls=False, arises_on=day, notice_on=today)
        if (earliest := change_rules.check(rule, plan, today).earliest) > day:
            what = "die Klausel für " * (kind == "clause") + join_words(f"„{n}“" for n in names)
            yield (
                f"Diese Fassung ändert {what} zum {format_date(day)}. Heute bekannt gegeben, wäre "
                f"das frühestens zum {format_date(earliest)} zulässig ({KIND_NAMES[kind]}, "
                f"{change_rules.cited(rule, 'notice')})."
            )


def _changed(
    old: Terms, new: Terms, years: Sequence[int]
) -> dict[tuple[ChangeKind, date], list[str]]:
    """Returns the names of the prices that differ for `years`, by kind of change and first day."""
    before, after = clauses_of(old), clauses_of(new)
    found = defaultdict(list)
    for key, clause in (before | after).items():
        pair = (before.get(key), after.get(key))
        turns = {day for one in pair if one for day in _turns(one) if day > new.valid_from}
        for day in sorted({new.valid_from, *turns}):
            was, now = (one if one and one.in_force(day) else None for one in pair)
            kind: ChangeKind
            if was and now and _wording(was, day) != _wording(now, day):
                kind = "clause"
            elif _amounts(was, day, years) != _amounts(now, day, years):
                is_levy = may_be_levy(clause) and clause.component.unit.is_energy
                kind = "levy" if is_levy else "costs"
            else:
                continue
            found[kind, day].append(clause.name)
            break
    return found


def _turns(clause: Clause) -> set[date]:
    end = clause.component.valid_until
    steps = (day for symbol in clause.symbols.values() for day in symbol.values or ())
    return {clause.valid_from, *steps, *([end + DAY] if end else [])}


def _wording(clause: Clause, day: date) -> object:
    own = clause.component
    formula = clause.formula and (
        write(clause.formula),
        {
            key: symbol.model_dump(mode="json", exclude=_NO_CLAUSE)
            for key, symbol in clause.symbols.items()
        },
        (clause.adjust_on, max(clause.first_adjustment, day), clause.stages, clause.if_missing),
    )
    rules = (own.quantity, own.minimum, own.round_measure, own.season, own.threshold_percent)
    return formula, own.return_temperature, clause.vat, clause.gross_from, clause.prorate, rules


def _amounts(clause: Clause | None, day: date, years: Sequence[int]) -> object:
    if clause is None:
        return None
    own = clause.component
    return (
        [clause.base_prices(year) for year in years],
        [Timeline.of_steps(s.values).value_at(day) for s in clause.symbols.values() if s.values],
        (own.unit, own.by, bool(own.zones), [(tier.upto, tier.unit) for tier in own.tiers]),
    )

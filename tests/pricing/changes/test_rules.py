"""The five contracts' own rules. The dates are counted on a calendar."""

from dataclasses import replace
from datetime import date
from decimal import Decimal

import pytest

from common.errors import Refusal
from pricing.clause.change_rules import Planned, check, rule_for
from pricing.clause.tariff_file import read_tariff
from pricing.examples import example
from tests.support import TARIFF

JULY = date(2025, 7, 1)
PLAN = Planned("levy", "Wärmeabgabe", False, arises_on=JULY, notice_on=date(2025, 6, 2))


def verdict(key, others=(), **fields):
    plan = replace(PLAN, **fields)
    return check(rule_for(example(key), plan.kind), plan, plan.notice_on, others)


def said(key, others=(), **fields):
    return " ".join(verdict(key, others, **fields).problems)


def costs(after):
    return {"costs_before": Decimal(1_000_000), "costs_after": Decimal(after)}


def test_oehringen_wants_four_full_weeks_and_a_first_of_the_month():
    assert verdict("oehringen").earliest == JULY
    assert verdict("oehringen", notice_on=date(2025, 6, 3)).earliest == date(2025, 8, 1)
    assert "Monatsersten (§ 3 Abs. 6)" in said("oehringen", effective_on=date(2025, 7, 15))
    early = said("oehringen", notice_on=date(2025, 1, 2), effective_on=date(2025, 6, 1))
    assert "eintritt (§ 3 Abs. 7)" in early


def test_oehringen_shortens_notice_only_for_a_levy_at_under_three_months():
    short = {"notice_on": date(2025, 6, 25), "shortened": True, "effective_on": JULY}
    assert not said("oehringen", announced_on=date(2025, 4, 2), **short)
    assert "weniger als 3 Monate" in said("oehringen", announced_on=date(2025, 4, 1), **short)
    assert "keine verkürzte" in said("oehringen", kind="costs", announced_on=JULY, **short)


def test_oehringen_lets_a_fall_wait_no_longer_than_a_rise():
    rise = replace(PLAN, matter="Alt", arises_on=date(2024, 1, 1), effective_on=date(2024, 3, 5))
    # The rise took 64 days, which from 1 July end on 3 September.
    assert not said("oehringen", [rise], falls=True, effective_on=date(2025, 9, 1))
    late = said("oehringen", [rise], falls=True, effective_on=date(2025, 10, 1))
    assert "spätestens am 01.09.2025" in late
    assert "§ 3 Abs. 5 und 7" in late
    assert not said("oehringen", [rise], falls=True, notice_on=date(2026, 1, 10))


def test_friedberg_wants_six_weeks_and_more_than_five_per_cent():
    assert verdict("friedberg", notice_on=date(2025, 5, 19)).earliest == JULY
    assert verdict("friedberg", notice_on=date(2025, 5, 20)).earliest == date(2025, 8, 1)
    assert "mehr als 5 % (§ 3 Abs. 5)" in said("friedberg", **costs(1_050_000))
    assert not said("friedberg", **costs("1050000.01"))
    assert "müssen angegeben sein" in said("friedberg")
    assert "keine Erhöhung (§ 3 Abs. 6)" in said("friedberg", **costs(900_000))
    assert verdict("friedberg", falls=True, **costs(949_999)).is_duty
    assert not verdict("friedberg", falls=True, **costs(950_000)).is_duty


def test_a_fall_is_no_duty_while_the_total_costs_rise():
    assert not verdict("friedberg", falls=True, **costs(1_060_000)).is_duty
    assert not verdict("oehringen", kind="costs", falls=True, **costs(1_060_000)).is_duty


def test_gettorf_passes_a_levy_on_from_its_first_day_to_its_last():
    day = date(2025, 3, 17)
    assert verdict("gettorf", arises_on=day).earliest == day
    late = said("gettorf", arises_on=day, falls=True, effective_on=date(2025, 3, 18))
    assert "spätestens am 17.03.2025" in late
    assert "§ 4 Abs. 2 AVBFernwärmeV" in said("gettorf", kind="costs", effective_on=PLAN.notice_on)


def test_soltau_needs_only_the_public_notice_but_owes_falls():
    found = verdict("soltau", arises_on=date(2025, 1, 1), falls=True)
    assert (found.earliest, found.is_duty) == (date(2025, 6, 3), True)
    assert "§ 2" in said("soltau", covered_by="B")


def test_weilheim_times_levies_and_clauses_differently_and_allows_one_ground():
    plan = {"arises_on": date(2025, 6, 15), "notice_on": date(2025, 6, 10)}
    assert verdict("weilheim", **plan).earliest == date(2025, 6, 15)
    assert verdict("weilheim", kind="clause", **plan).earliest == date(2025, 8, 1)
    assert "Ziffer 2.11" in said("weilheim", [PLAN], kind="clause", matter="wärme-abgabe", **plan)
    assert "Ziffer 2.11" in said("weilheim", [PLAN])
    assert not said("weilheim", [PLAN], **plan)


@pytest.mark.parametrize(
    ("rule", "message"),
    [
        ("{paragraph: a, notice_week: 4}", "Gemeint ist „notice_weeks“"),
        ("{notice_weeks: 4}", "„paragraph“ fehlt"),
        ("{paragraph: a, notice_weeks: 4, retroactive: true}", "schließen einander aus"),
    ],
)
def test_faulty_rules_are_refused(rule, message):
    with pytest.raises(Refusal, match=message):
        read_tariff(f"{TARIFF}changes: {{levy: {rule}}}")

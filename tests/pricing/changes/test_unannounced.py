"""Plain versions against four weeks' notice to a first of the month: from 20 June, 1 August."""

from decimal import Decimal

import pytest
from django.urls import reverse

from common.roles import Role
from pricing.changes.unannounced import against_notices, store_with_cautions
from pricing.clause.tariff_file import read_tariff
from pricing.examples import example_text
from pricing.tariffs.mending import base_figures, mend
from tests.pricing.changes.steps import RULES, TODAY, draft_clause, enacted, record
from tests.pricing.editor.pages import Page, version_page, version_url
from tests.support import TARIFF, add_contract, store_tariff

LEVY = "components:\n  U: {name: Umlage, unit: ct/kWh, base: 1%s}"


def cautions(text):
    return " ".join(store_with_cautions(read_tariff(text), "test", TODAY)[1])


def version(day, old, new):
    return (TARIFF + RULES).replace("2025-01-01", day).replace(old, new)


@pytest.mark.parametrize(
    ("old", "new", "what", "kind"),
    [
        ("100.00", "101.00", "ändert „Arbeitspreis“", "Neukalkulation"),
        ("0,5 + 0,5", "0,4 + 0,6", "die Klausel für „Arbeitspreis“", "Neue Klausel"),
        ("-2..-2", "-3..-2", "die Klausel für „Grundpreis“", "Neue Klausel"),
        ("symbols:", "rounding: {price: 1}\nsymbols:", "und „Grundpreis“", "Neue Klausel"),
        ("components:", LEVY % "", "ändert „Umlage“", "Steuern und Abgaben"),
        ("  GP: {", "  # {", "ändert „Grundpreis“", "Neukalkulation"),
    ],
)
def test_what_comes_too_soon_is_named(tariff, old, new, what, kind):
    add_contract(tariff)
    assert not cautions(version("2025-08-01", old, new))
    said = cautions(version("2025-07-01", old, new))
    assert f"{what} zum 01.07.2025" in said
    assert f"frühestens zum 01.08.2025 zulässig ({kind}, § 3)" in said


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("role: fuel", "role: market, name: Erdgas"),
        ("AP0 (0,5 +", "AP = AP0 * (0.5 +"),
        ("100.00", "100.0, base_by_signing_year: {2026: 120}"),
        ("components:", LEVY % ", valid_from: 2025-08-01"),
    ],
)
def test_what_moves_no_price_in_that_time_passes(tariff, old, new):
    add_contract(tariff)
    assert not cautions(version("2025-07-01", old, new))


def test_a_tariff_that_nobody_uses_and_its_past_pass(tariff):
    assert not cautions(version("2025-07-01", "100.00", "101.00"))
    add_contract(tariff)
    assert not cautions(version("2020-01-01", "100.00", "50.00"))


def test_the_rules_in_force_count_and_not_the_new_version_s(tariff):
    add_contract(tariff)
    assert "01.08.2025" in cautions(TARIFF.replace("2025-01-01", "2025-07-01").replace("40.", "4."))


def test_gettorf_may_enter_its_co2_price_afterwards(db):
    text = example_text("gettorf")
    add_contract(store_tariff(text))
    assert not cautions(text.replace("{2023-01-01: 0}", "{2023-01-01: 0, 2025-01-01: 1}"))


@pytest.mark.parametrize("typed", [{"components-3-base": "3,5"}, {"valid_from": "01.09.2025"}])
def test_an_enacted_version_is_not_edited_unawares(tariff, client_as, typed):
    clerk, stored = client_as(Role.EDIT), enacted(tariff).version
    page = version_page(clerk, "version_edit", stored)
    assert "mit der Änderung „Wärmeabgabe“ beschlossen" in page.save(typed).html
    assert page.save({"components-1-note": "Nur Worte"}).was_saved


def test_deleting_an_enacted_version_takes_the_levy_out_of_later_ones(tariff, client_as):
    store_tariff(version("2026-01-01", "", ""))
    clerk, url = client_as(Role.EDIT), version_url("version_delete", enacted(tariff).version)
    said = "„Wärmeabgabe“ ist dann wieder nur geplant. Die Fassung ab dem 01.01.2026 ändert sich"
    assert said in clerk.get(url).text
    clerk.post(url, {"revision": 0})
    assert [list(one.terms.components) for one in tariff.current_versions()] == [["AP", "GP"]] * 2


def test_a_correction_is_cautioned_only_where_it_contradicts_a_notice(tariff):
    levy = enacted(tariff).version
    keys = [one.key for one in base_figures(levy)]
    assert not against_notices(mend(levy, {keys[0]: Decimal(90)}, "Tippfehler", "test"))
    mended = mend(tariff.current_versions()[-1], {keys[2]: Decimal(9)}, "Tippfehler", "test")
    assert "„Wärmeabgabe“ beschlossen" in against_notices(mended)[0]


def test_a_typo_in_a_tariff_without_sheets_needs_no_notice(tariff):
    add_contract(tariff)
    assert not cautions(version("2025-01-01", "base: 100, role: fuel", "base: 90, role: fuel"))


@pytest.mark.parametrize("is_left_open", [True, False])
def test_a_drafted_clause_takes_in_a_correction(tariff, client_as, is_left_open):
    change, clerk = record(tariff, "clause"), client_as(Role.EDIT)
    draft_clause(change, "0,4 + 0,6")
    url = reverse("price_change_clause", args=[change.pk])
    page = Page(clerk, clerk.get(url))
    mend(tariff.current_versions()[0], {"components-AP-base": Decimal(90)}, "Tippfehler", "test")
    told = (page if is_left_open else Page(clerk, clerk.get(url))).save()
    assert "inzwischen geändert" in told.html
    assert told.save().was_saved
    change.refresh_from_db()
    price = read_tariff(change.clause_text).components["AP"]
    assert (price.base, price.formula) == (90, "AP0 (0,4 + 0,6 G/G0)")

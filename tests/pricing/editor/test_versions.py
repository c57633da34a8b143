"""Editing, following, correcting, comparing and deleting versions."""

from datetime import date

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from common.storage import audit
from pricing.models import Tariff, TariffVersion
from tests.pricing.editor.pages import Page, version_page, version_url
from tests.support import TARIFF, approved_on, nets, ready_tariff, store_tariff

BASE = "components-1-base"


@pytest.fixture
def version(db):
    return ready_tariff().versions.get()


@pytest.fixture
def used(version):
    approved_on(version.tariff, "2025-01-01")
    return version


def base_prices():
    return [str(v.terms.components["AP"].base) for v in Tariff.objects.get().current_versions()]


def test_editing_recalculates_and_is_logged_in_words(clerk, version):
    page = version_page(clerk, "version_edit", version)
    assert page.save({BASE: "200,00", "key": "anders"}).was_saved
    assert base_prices() == ["200.00"]
    assert nets(version.adjustments.get(date=date(2025, 7, 1)))["AP"] == "220.00"
    assert audit.history(version).first().changes == {"Preis AP, Basispreis": ["100,00", "200,00"]}


def test_two_clerks_get_a_conflict_message(clerk, version):
    first, second = (version_page(clerk, "version_edit", version) for _ in range(2))
    assert first.save({BASE: "101"}).was_saved
    refused = second.send({BASE: "102"}).save()
    assert "inzwischen geändert (Preis AP, Basispreis: „100,00“ → „101“)" in refused.html
    assert (refused[BASE], base_prices()) == ("102", ["101"])
    assert refused.save().was_saved
    assert base_prices() == ["102"]


def test_input_is_kept_when_the_version_was_deleted_meanwhile(clerk, version):
    page = version_page(clerk, "version_edit", version)
    clerk.post(version_url("version_delete", version), {"revision": 0})
    refused = page.save({BASE: "102"})
    assert "inzwischen gelöscht" in refused.html
    assert refused[BASE] == "102"
    assert not Tariff.objects.exists()


def test_a_version_in_use_cannot_be_edited_or_deleted(clerk, version):
    page = version_page(clerk, "version_edit", version)
    approved_on(version.tariff, "2025-01-01")
    assert "schon ein Preisblatt freigegeben" in page.save({BASE: "1"}).html
    assert clerk.get(version_url("version_edit", version)).url == version_url("version", version)
    answer = clerk.post(version_url("version_delete", version), {"revision": 0}, follow=True)
    assert "lässt sich nicht löschen" in answer.text
    assert base_prices() == ["100.00"]


def test_a_new_version_starts_after_the_last_sheet_and_shows_beside_the_old(clerk, used):
    page = version_page(clerk, "version_new", used)
    assert (page["valid_from"], page[BASE]) == ("01.07.2025", "100,00")
    assert page.save({BASE: "90,00", "symbols-1-role": "market"}).was_saved
    assert base_prices() == ["100.00", "90.00"]
    shown = clerk.get(version_url("version", TariffVersion.objects.last()))
    assert [(c.section, c.label, c.old, c.new) for c in shown.context["changes"]] == [
        ("Tarif", "Gültig ab", "01.01.2025", "01.07.2025"),
        ("Preis AP", "Basispreis", "100,00", "90,00"),
        ("Formelzeichen G", "Rolle in der Klausel", "Brennstoff", "Marktelement"),
    ]
    assert "<del>100,00</del></td><td><ins>90,00</ins>" in shown.text


def test_a_new_version_never_overwrites_one_of_the_same_day(clerk, version):
    page = version_page(clerk, "version_new", version)
    assert page.save({BASE: "1", "valid_from": "01.01.2025"}).invalid == ["valid_from"]
    assert base_prices() == ["100.00"]


@pytest.mark.parametrize(("start", "first"), [("01.07.2025", date(2026, 1, 1)), ("1.7.2026", None)])
def test_a_first_adjustment_is_kept_while_it_lies_ahead(clerk, start, first):
    version = store_tariff(TARIFF + "first_adjustment: 2026-01-01").versions.get()
    assert version_page(clerk, "version_new", version).save({"valid_from": start}).was_saved
    assert TariffVersion.objects.last().terms.first_adjustment == first


def test_a_correction_needs_a_reason_and_leaves_the_sheet(clerk, used):
    refused = version_page(clerk, "version_correct", used).save({BASE: "99"})
    assert refused.invalid == ["correction"]
    assert refused.save({"correction": "Zahlendreher"}).was_saved
    assert base_prices() == ["99"]
    assert nets(used.tariff.sheets.get().adjustment)["AP"] == "105.00"
    corrected = TariffVersion.objects.get(withdrawn=False)
    assert clerk.get(version_url("version", corrected)).context["before"] == used


def test_deleting_refuses_what_changed_since_it_was_shown(clerk, version):
    version_page(clerk, "version_edit", version).save({BASE: "101"})
    url = version_url("version_delete", version)
    assert "inzwischen geändert" in clerk.post(url, {"revision": 0}, follow=True).text
    assert "der ganze Tarif" in clerk.get(url).text
    assert clerk.post(url, {"revision": 1}).url == "/tarife/"
    assert not Tariff.objects.exists()


def test_deleting_a_later_version_hands_its_days_back(clerk, used):
    version_page(clerk, "version_new", used).save({BASE: "90"})
    clerk.post(version_url("version_delete", TariffVersion.objects.last()), {"revision": 0})
    assert nets(used.adjustments.get(date=date(2025, 7, 1)))["AP"] == "110.00"


def test_deleting_the_newest_version_takes_its_name_and_supplier_back(clerk, used):
    other = {"name": "Neuer Name", "supplier": "Andere Werke"}
    assert version_page(clerk, "version_new", used).save(other).was_saved
    clerk.post(version_url("version_delete", TariffVersion.objects.last()), {"revision": 0})
    tariff = Tariff.objects.get()
    assert (tariff.name, tariff.supplier.name) == ("Beispielnetz", "Beispielwerke GmbH")


def test_a_double_click_edits_once_and_corrects_once(clerk, version):
    page = version_page(clerk, "version_edit", version)
    assert page.save({BASE: "101"}).was_saved and page.save({BASE: "101"}).was_saved
    approved_on(version.tariff, "2025-01-01")
    page, typed = version_page(clerk, "version_correct", version), {BASE: "99", "correction": "Ja"}
    assert page.save(typed).was_saved and page.save(typed).was_saved
    assert (base_prices(), TariffVersion.objects.count()) == (["99"], 2)


def test_a_price_at_short_notice_is_saved_only_in_spite_of_what_was_shown(clerk, used):
    warned = version_page(clerk, "version_new", used).save({BASE: "120", "valid_from": "1.6.2025"})
    assert "„Arbeitspreis“ zum 01.06.2025" in warned.html
    assert "frühestens zum 21.06.2025" in warned.html
    assert reverse("price_change_start", args=["beispiel"]) in warned.html
    assert (warned[BASE], base_prices()) == ("120", ["100.00"])
    again = warned.save_anyway({"valid_from": "1.5.2025"})
    assert base_prices() == ["100.00"]
    assert again.save_anyway().was_saved
    assert base_prices() == ["100.00", "120"]
    entry = audit.history(TariffVersion.objects.last()).first()
    assert "zum 01.05.2025" in entry.changes["Hinweis"][1]


def uploaded(client, text):
    file = SimpleUploadedFile("tarif.yaml", text.encode())
    return Page(client, client.post(reverse("version_upload", args=["beispiel"]), {"file": file}))


def test_a_file_becomes_a_new_version_or_edits_that_of_its_day(clerk, version):
    later = TARIFF.replace("2025-01-01", "2026-01-01")
    page = uploaded(clerk, later.replace("100.00", "90.00"))
    assert base_prices() == ["100.00"]
    assert page.save({"remark": "Bleibt"}).was_saved
    assert base_prices() == ["100.00", "90.00"]
    assert uploaded(clerk, later.replace("100.00", "80.00")).save().was_saved
    assert (base_prices(), TariffVersion.objects.last().remark) == (["100.00", "80.00"], "Bleibt")


def test_a_file_corrects_a_version_in_use_and_never_goes_to_another_tariff(clerk, used):
    assert uploaded(clerk, TARIFF.replace("100.00", "99")).save().invalid == ["correction"]
    foreign = uploaded(clerk, TARIFF.replace("key: beispiel", "key: anders"))
    assert "Die Datei hat das Kürzel „anders“" in foreign.html
    assert foreign.action is None

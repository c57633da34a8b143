"""Whatever a tariff file holds comes out of the editor as it went in."""

from pathlib import Path

import pytest
import yaml
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from pricing import examples
from pricing.clause.clauses import clauses_of
from pricing.clause.tariff_file import read_tariff
from pricing.clause.terms import ChangeRule, Component, Rounding, Symbol, Terms, Tier
from pricing.models import TariffVersion
from pricing.tariffs.forms.tariff_forms import TariffForm
from tests.pricing.editor.pages import Page, new_page
from tests.support import TARIFF

EVERY_FIELD = Path(__file__).with_name("every_field.yaml").read_text(encoding="utf-8")


def uploaded(client, text):
    file = SimpleUploadedFile("tarif.yaml", text.encode())
    return Page(client, client.post(reverse("tariff_new"), {"file": file}))


@pytest.mark.parametrize("key", examples.KEYS)
def test_an_example_survives(clerk, key):
    assert new_page(clerk, key).save().was_saved
    assert TariffVersion.objects.get().terms.as_data() == examples.example(key).as_data()


def test_every_field_survives(clerk):
    page = uploaded(clerk, EVERY_FIELD)
    assert "<b>&quot;Süd" not in page.html
    assert not TariffVersion.objects.exists()
    assert page.send().save().was_saved
    stored, expected = TariffVersion.objects.get().terms, read_tariff(EVERY_FIELD)
    assert stored.as_data() == expected.as_data()
    assert list(stored.components) == ["AP", "GP", "MP", "VP", "WP", "U"]


def test_the_made_up_tariff_does_use_every_field():
    data = yaml.safe_load(EVERY_FIELD)
    components = data["components"].values()
    for model, groups in (
        (Component, components),
        (Symbol, data["symbols"].values()),
        (Tier, data["components"]["AP"]["zones"]),
        (ChangeRule, data["changes"].values()),
        (Rounding, [data["rounding"]]),
    ):
        assert {name for group in groups for name in group} == set(model.model_fields)


def test_a_field_that_the_form_does_not_know_is_carried_over():
    class Later(Terms):
        connection: dict[str, list[str]] = {}

    extra = {"connection": {"Länge": ["1.50", "2"]}}
    terms = Later.model_validate(read_tariff(TARIFF).as_data() | extra)
    form = TariffForm(TariffForm.filled(TariffForm.values_of(terms)).typed)
    assert form.is_sound
    assert Later.model_validate(form.content()) == terms


def test_a_large_tariff_can_be_saved(clerk):
    tiers = [{"upto": n, "base": n} for n in range(1, 11)]
    data = read_tariff(TARIFF).as_data()
    data["components"] |= {
        f"P{n}A": {"unit": "EUR/a", "by": "kw", "zones": tiers} for n in range(15)
    }
    page = uploaded(clerk, yaml.safe_dump(data))
    assert len(page.fields) > 1000
    assert page.save().was_saved


def test_a_faulty_file_is_explained(clerk):
    page = uploaded(clerk, TARIFF.replace("-4..-2", "bald"))
    assert "tarif.yaml, Zeile 8" in page.html
    assert "„bald“ ist kein Zeitraum" in page.html
    assert page.action is None


@pytest.mark.parametrize(
    ("shared", "own"),
    [
        ("window: -4..-2, example: true, ", "example: false"),
        ("", "window: -4..-2"),
        ("anchor: year, ", "window: -4..-2"),
    ],
)
def test_a_symbol_that_a_price_amends_survives(clerk, shared, own):
    text = TARIFF.replace("window: -4..-2, ", shared).replace(
        "base: 100.00,", f"base: 100.00, symbols: {{G: {{{own}}}}},"
    )
    assert uploaded(clerk, text).save().was_saved
    stored, expected = TariffVersion.objects.get().terms, read_tariff(text)
    assert clauses_of(stored)["AP"].symbols == clauses_of(expected)["AP"].symbols

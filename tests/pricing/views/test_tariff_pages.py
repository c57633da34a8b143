import pytest
from django.urls import reverse

from common.roles import Role
from pricing.clause.tariff_file import read_tariff
from pricing.examples import example_text
from tests.pricing.editor.pages import version_url
from tests.support import TARIFF, approved_on, draft_on, ready_tariff, store_tariff

pytestmark = pytest.mark.django_db


@pytest.mark.parametrize(("role", "offered"), [(Role.READ, False), (Role.EDIT, True)])
def test_only_editors_are_offered_changes(client_as, role, offered):
    tariff, client = store_tariff(), client_as(role)
    version = tariff.versions.get()
    page = client.get(tariff.get_absolute_url()).text
    assert version_url("version", version) in page
    assert (version_url("version_edit", version) in page) is offered
    assert reverse("tariff_settings", args=[tariff.key]) not in page
    assert (reverse("tariff_new") in client.get(reverse("tariffs")).text) is offered


def test_a_tariff_in_use_offers_a_new_version_and_links_its_draft(client_as):
    tariff = ready_tariff()
    version = approved_on(tariff, "2025-01-01").adjustment.version
    draft = draft_on(tariff, "2025-07-01")
    page = client_as(Role.EDIT).get(tariff.get_absolute_url()).text
    assert version_url("version_edit", version) not in page
    assert version_url("version_new", version) in page
    assert version_url("version_correct", version) in page
    assert f'href="{draft.get_absolute_url()}"' in page


def test_windows_are_told_in_words(client_as):
    tariff = store_tariff(example_text("oehringen"))
    page = client_as(Role.READ).get(tariff.get_absolute_url()).text
    assert "6. bis 4. Monat vor der Anpassung" in page
    assert "Oktober des vorletzten Jahres bis September des Vorjahres" in page


def test_the_export_reads_back_as_the_same_tariff(client_as):
    version = store_tariff().versions.get()
    file = client_as(Role.READ).get(reverse("version_file", args=[version.pk]))
    assert read_tariff(file.content) == read_tariff(TARIFF)

from decimal import Decimal

from django.urls import reverse

from common.roles import Role
from common.storage import audit
from pricing.changes import recording
from pricing.changes.models import PriceChange
from pricing.changes.progress import open_items
from pricing.clause.tariff_file import read_tariff
from pricing.models import Tariff
from pricing.tariffs.comparison import differences
from tests.pricing.changes.steps import RULES, TODAY, record
from tests.pricing.editor.pages import Page, new_page
from tests.pricing.sheet.reading import pdf_text
from tests.support import TARIFF

ENTRY = {
    "matter": "<b>Abwärme</b>",
    "falls": "False",
    "cause": "Weggefallen.",
    "conditions": "Unvermeidbar.",
    "covered_by": "-",
    "arises_on": "01.06.2025",
    "published_on": "20.06.2025",
    "save": "",
}


def url(name, change):
    return reverse(f"price_change{name}", args=[change.pk])


def test_a_recalculation_is_entered_edited_and_dropped(tariff, client_as):
    clerk = client_as(Role.EDIT)
    new = reverse("price_change_new", args=[tariff.key, "costs"])
    typed = ENTRY | {"price-AP-1": "130", "costs_before": "1.000", "costs_after": "1.200"}
    assert "Kostenstand Monate" in clerk.post(new, typed).text
    assert not PriceChange.objects.exists()
    typed["cost_level"] = "03/2025 bis 05/2025"
    html = clerk.post(new, typed, follow=True).text
    assert "<b>Abwärme" not in html
    assert "154,70" in html
    change = PriceChange.objects.get()
    assert "03/2025 bis 05/2025" in clerk.get(url("_edit", change)).text
    edit = url("_edit", change)
    assert clerk.post(edit, typed | {"revision": 0, "scope": "Mein Text"}).status_code == 302
    assert "inzwischen geändert" in clerk.post(edit, typed | {"revision": 0}).text
    assert "ENTWURF" in pdf_text(clerk.get(url("_notice", change)).content)
    assert clerk.post(url("_enact", change)).status_code == 403
    assert (
        "Verworfen: Irrtum"
        in clerk.post(url("_drop", change), {"reason": "Irrtum"}, follow=True).text
    )


def test_a_clause_needs_review_and_text_form(tariff, client_as):
    client, change = client_as(Role.APPROVE), record(tariff, "clause")

    def draft(formula):
        page = Page(client, client.get(url("_clause", change)))
        assert page.save({"components-1-formula": formula}).was_saved

    def attest(name):
        revision = PriceChange.objects.get().revision
        typed = {"day": "20.06.2025", "text": "Erledigt", "revision": revision}
        assert client.post(url(name, change), typed).status_code == 302

    def enact():
        seen = client.get(url("", change)).context["assessment"].fingerprint
        client.post(url("_enact", change), {"fingerprint": seen})
        return PriceChange.objects.get().version

    draft("AP0 (0,4 + 0,6 G/G0)")
    attest("_review")
    attest("_text_form")
    draft("AP0 (0,3 + 0,7 G/G0)")
    assert not enact()
    attest("_review")
    assert not enact()
    assert "in Textform zugehen" in open_items(TODAY)[0].text
    assert "Öffentliche Bekanntgabe allein" in client.get(url("", change)).text
    assert "0,3 + 0,7 G/G0" in pdf_text(client.get(url("_message", change)).content)
    attest("_text_form")
    assert len(tariff.current_versions()) == 1
    assert enact().terms.components["AP"].formula == "AP0 (0,3 + 0,7 G/G0)"


def test_the_editor_explains_faulty_rules_in_its_own_words(client_as):
    page = new_page(client_as(Role.EDIT), "gettorf").save({"changes-1-notice_weeks": "4"})
    assert "„Ankündigungsfrist in Wochen“ schließen einander aus" in page.html


def test_versions_compare_their_rules_in_words():
    old, new = (read_tariff(TARIFF + RULES.replace("4", weeks)) for weeks in "46")
    label = "Regeln: Steuern und Abgaben, Ankündigungsfrist in Wochen"
    assert differences(old, new)[label] == ("4", "6")


def test_two_people_are_needed_where_the_tariff_says_so(tariff, client_as):
    Tariff.objects.update(needs_second_person=True)
    change = record(tariff)
    change.amount = Decimal("0.36")
    recording.record(change, "erste", TODAY)
    # Saving it unchanged is no edit, and so lets no one off.
    recording.record(PriceChange.objects.get(), "zweite", TODAY)
    for name, may in (("erste", False), ("zweite", True)):
        client = client_as(Role.APPROVE, name)
        page = client.get(url("", change))
        assert ("Änderung beschließen" in page.text) == may
        client.post(url("_enact", change), {"fingerprint": page.context["assessment"].fingerprint})
        assert PriceChange.objects.get().is_enacted == may


def test_a_fall_is_dropped_only_as_a_mistake_and_with_a_reason(tariff, client_as):
    clerk, fall = client_as(Role.EDIT), record(tariff, amount=Decimal(-1), falls=True)
    for typed in ({"reason": "Zu teuer"}, {"by_mistake": "on"}):
        assert clerk.post(url("_drop", fall), typed).context["form"].errors
    clerk.post(url("_drop", fall), {"reason": "Falscher Tarif", "by_mistake": "on"})
    entry = audit.history(fall).first()
    assert (entry.actor, entry.action) == ("edit", "als irrtümlich erfasste Senkung verworfen")
    assert entry.changes == {"Verworfen, weil": ["", "Falscher Tarif"]}
    assert not open_items(TODAY)

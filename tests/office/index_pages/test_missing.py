"""The page "Was fehlt?", and imports that fit no tariff."""

import re
from datetime import date
from decimal import Decimal
from html import unescape

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from common import clock
from common.roles import Role
from indices.genesis import fetching
from indices.genesis.requests import requests_for
from indices.models import Delivery, Series, Value
from pricing.rebasing import together
from tests.indices.genesis.genesis_server import serving, table
from tests.office.index_pages.weilheim import TODAY, weilheim
from tests.support import approved_on, nets, series, store_series, store_tariff

pytestmark = pytest.mark.django_db
HEAD = """format: 1
key: beispiel
name: Beispielnetz
supplier: Beispielwerke
valid_from: 2024-01-01
adjust_on: [01-01, 07-01]
components:
  AP: {name: Arbeitspreis, unit: EUR/MWh, base: 100, formula: "AP0 (0,5 A/A0 + 0,5 B/B0)"}
symbols:
  B: {series: holz, base_year: 2015, window: -2..-1, base: 100}
"""
CURRENT = HEAD + "  A: {series: GP19-352221, base_year: 2021, window: -2..-1, base: 100}\n"
ENDED = HEAD + (
    "  A: {series: GP-X002, base_year: 2015, window: -2..-1, base: 110,"
    " base_period: 2020-01..2020-02}\n"
)
URL = reverse("missing", args=["beispiel"])


@pytest.fixture
def clerk(client_as, monkeypatch):
    monkeypatch.setattr(clock, "today", lambda: TODAY)
    return client_as(Role.EDIT)


def text(response):
    return " ".join(unescape(re.sub(r"<[^>]+>", " ", response.text)).split())


def fill(clerk, symbol, url=URL, **fields):
    (form, *_) = (f for f, _ in clerk.get(url).context["cards"] if symbol in f.need.symbols)
    data = {f"{form.prefix}-{name}": value for name, value in fields.items()}
    return clerk.post(url, {"fill": form.prefix, **data}, follow=True)


def paste(clerk, cells):
    return clerk.post(reverse("index_import"), {"text": cells}, follow=True)


def store(clerk, preview, **answers):
    """Sends the preview as a browser would, with these answers by heading."""
    data = {"store": "", "series": [row.token for row in preview.context["rows"] if row.ticked]}
    for row in preview.context["rows"]:
        if row.question:
            data[row.question.field] = answers.get(row.question.source.key.code, row.answer)
    return clerk.post(preview.request["PATH_INFO"], data, follow=True)


def stored():
    return sorted(str(one) for one in Series.objects.all())


def test_an_ended_series_has_no_date_and_its_bases_are_checked(clerk):
    url = reverse("missing", args=[weilheim().key])
    lines = re.findall(r"<li>(.*?)</li>", clerk.get(reverse("home")).text, re.DOTALL)
    ended = [line for line in lines if "GP09-352222" in line and "<li" not in line]
    assert ended
    assert not any("erwartet" in line or "sollte seit" in line for line in ended)
    proposal = clerk.get(url).context["proposal"]
    checked = {move.plan.symbol: move.checked for move in proposal.moves}
    assert checked == {"I": None, "EG": Decimal("95.1"), "ST": Decimal("111.4")}
    assert (proposal.day, proposal.awaits) == (date(2024, 1, 1), "I")
    assert Value.objects.count() == 0


def test_typed_and_pasted_values_reach_the_tariff(clerk):
    tariff = store_tariff(CURRENT)
    page = fill(clerk, "A", **{"2023-11": "110", "2023-12": "130,0"})
    assert "zum 01.01.2024 wartet noch auf Werte für B." in text(page)
    page = fill(clerk, "B", text="Nov 23\t80\nDez 23\t90\n")
    assert re.search(r"zum 01.01.2024 .*berechnet", text(page))
    assert nets(tariff.adjustments.get(date="2024-01-01")) == {"AP": "102.50"}
    assert stored() == ["GP19-352221 (2021 = 100)", "holz (2015 = 100)"]


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        ("Monat\tIndex (2015=100)\n11/2023\t110\n", "stehen auf 2015 = 100, nicht auf 2021"),
        ("Monat\tGP19-352222\n11/2023\t110\n", "ist eine andere Reihe"),
        ("Monat\tB\n11/2023\t110\n", "dieses Feld gehört zu A"),
        ("Monat\tGas\tÖl\n11/2023\t110\t120\n", "mehrere Reihen"),
        ("Quartal\tWert\nQ4 2023\t110\n", "gebraucht werden Monatswerte"),
        ("Monat\tPreis (€/MWh)\n11/2023\t110\n", "kein Index auf 2021"),
        ("11/2023\t110\n12/2023\t1100\n", "Komma verrutscht"),
        ("11/2025\t110\n", "noch kein Wert veröffentlicht"),
        ("110\n120\n", "fehlen die Zeiträume"),
    ],
)
def test_what_does_not_belong_in_the_field_is_refused_and_kept(clerk, cells, message):
    store_tariff(CURRENT)
    page = fill(clerk, "A", text=cells)
    assert message in text(page)
    assert cells in unescape(page.text)
    assert Value.objects.count() == 0


def test_one_button_stores_every_series_and_keeps_what_it_refuses(clerk):
    store_tariff(CURRENT)
    gas, wood = sorted(
        (f for f, _ in clerk.get(URL).context["cards"]), key=lambda f: f.need.symbols
    )
    page = clerk.post(URL, {f"{gas.prefix}-2023-11": "11o", f"{wood.prefix}-2023-11": "80"})
    assert 'value="11o"' in page.text
    assert stored() == ["holz (2015 = 100)"]


def test_a_file_in_the_field_goes_to_the_preview_if_it_changes_a_value(clerk):
    store_tariff(CURRENT)
    store_series(series("holz", 2015, "2023-11", 80))
    upload = SimpleUploadedFile("carmen.csv", b"Monat;WG 35\n11/2023;81\n12/2023;82\n")
    preview = fill(clerk, "B", file=upload)
    assert "holz (2015 = 100), November 2023: 80 → 81" in text(preview)
    store(clerk, preview)
    assert sorted(Value.objects.filter(current=True).values_list("value", flat=True)) == [81, 82]


def test_headings_are_assigned_once_and_remembered(clerk):
    tariff = store_tariff(CURRENT)
    preview = paste(clerk, "Monat\tA\tHolzindex\n11/2023\t110\t80\n")
    assert [row.answer for row in preview.context["rows"]] == ["61241/gp19-352221|2021", ""]
    assert "Bitte wählen Sie, wofür „Holzindex“ steht" in text(store(clerk, preview))
    assert Value.objects.count() == 0
    store(clerk, preview, Holzindex="/holz|2015")
    page = clerk.post(
        URL, {"table": "", "text": "Monat\tA\tHolzindex\n12/2023\t130\t90\n"}, follow=True
    )
    assert re.search(r"zum 01.01.2024 .*berechnet", text(page))
    assert nets(tariff.adjustments.get(date="2024-01-01")) == {"AP": "102.50"}
    assert stored() == ["GP19-352221 (2021 = 100)", "holz (2015 = 100)"]


def test_a_table_that_helps_nobody_says_so(clerk):
    store_tariff(CURRENT)
    page = store(clerk, paste(clerk, "Monat\tZucker\n11/2023\t110\n"), Zucker="own")
    assert "An den wartenden Anpassungen ändert sich dadurch nichts." in text(page)


def test_a_code_without_base_year_makes_no_twin(clerk):
    store_series(series("GP19-352221", 2021, "2023-10", 108))
    cells = "Monat\tGP19-352221\n11/2023\t110\n"
    assert "auf welchem Basisjahr" in text(store(clerk, paste(clerk, cells)))
    store_tariff(CURRENT)
    store(clerk, paste(clerk, cells))
    assert (stored(), Value.objects.count()) == (["GP19-352221 (2021 = 100)"], 2)
    twin = {"key": "GP19-352221", "frequency": "month"}
    assert "gibt es schon" in text(clerk.post(reverse("series_new"), twin))


def test_the_base_year_of_an_ended_series_is_never_guessed(clerk):
    store_tariff(ENDED)
    preview = paste(clerk, "Monat\tA\n05/2024\t110\n")
    assert [row.answer for row in preview.context["rows"]] == [""]
    refused = store(clerk, preview, A="61241/gp-x002|2015")
    assert "nichts mehr veröffentlicht" in text(refused)
    assert Value.objects.count() == 0


def test_values_that_never_reached_the_tariff_can_be_used(clerk):
    store_tariff(CURRENT)
    store_series(series("GP19-352221", 2021, "2023-10", 108))
    store_series(series("GP19-352221", None, "2023-11", 110, "1130.5"))
    twin = Series.objects.get(base_year=0)
    assert clerk.get(twin.get_absolute_url()).context["uses"] == []
    (choice,) = re.findall(r'name="adopt" value="([^"]+)"', clerk.get(URL).text)
    preview = clerk.post(URL, {"adopt": choice}, follow=True)
    (row,) = preview.context["rows"]
    assert (row.comparison.name, row.comparison.last_value) == (
        "GP19-352221 (2021 = 100)",
        Decimal("1130.5"),
    )


def rebase(clerk):
    return clerk.post(URL, {"rebase": clerk.get(URL).context["proposal"].fingerprint}, follow=True)


def ready_to_rebase():
    store_series(series("holz", 2015, "2023-11", *[100] * 20))
    store_series(
        series("GP-X008", 2021, "2020-01", 99, 101), series("GP-X002", 2015, "2023-11", 121, 121)
    )
    store_series(series("GP-X008", 2021, "2024-05", 120, 120))


def test_the_rebasing_begins_with_the_first_day_that_waits_and_the_sheet_explains_it(clerk):
    tariff = store_tariff(ENDED)
    ready_to_rebase()
    assert "Umbasiert ab dem 01.07.2024: A." in text(rebase(clerk))
    january, july = (tariff.adjustments.get(date=day) for day in ("2024-01-01", "2024-07-01"))
    assert (nets(january), nets(july)) == ({"AP": "105.00"}, {"AP": "110.00"})
    told = (
        "Basiswert, im Vertrag 110 für die Reihe GP-X002 (2015 = 100), umbasiert auf 100,0 "
        "(Mittelwert der neuen Reihe für Januar bis Februar 2020)"
    )
    assert told in text(clerk.get(july.get_absolute_url()))
    assert "umbasiert auf" not in text(clerk.get(january.get_absolute_url()))
    assert "schon umbasiert" in text(clerk.post(URL, {"rebase": "x"}, follow=True))


def test_later_versions_are_rebased_along(clerk):
    tariff = store_tariff(ENDED)
    store_tariff(ENDED.replace("2024-01-01", "2025-01-01").replace("100, formula", "200, formula"))
    ready_to_rebase()
    approved_on(tariff, "2024-01-01", str(TODAY))
    rebase(clerk)
    tariff.refresh_from_db()
    facts = [
        (str(v.valid_from), v.terms.symbols["A"].base, v.terms.components["AP"].base)
        for v in tariff.current_versions()
    ]
    assert facts == [("2024-01-01", 110, 100), ("2024-07-01", 100, 100), ("2025-01-01", 100, 200)]


def test_only_the_proposal_that_was_seen_is_stored(clerk):
    tariff = store_tariff(ENDED)
    ready_to_rebase()
    seen = clerk.get(URL).context["proposal"].fingerprint
    store_series(series("GP-X008", 2021, "2020-01", 101), take_outdated=True)
    assert "haben sich geändert" in text(clerk.post(URL, {"rebase": seen}, follow=True))
    assert len(tariff.current_versions()) == 1


def test_a_base_that_is_not_its_months_mean_is_chained(clerk):
    tariff = store_tariff(ENDED)
    ready_to_rebase()
    store_series(series("GP-X002", 2015, "2020-01", *[104] * 13))
    store_series(series("GP-X008", 2021, "2021-01", "93.6"))
    (move,) = together.propose(tariff, TODAY).moves
    assert (move.disagrees, move.bases[0].new) == (True, Decimal("99.0"))


def test_a_table_without_known_keys_is_asked_about_once(clerk, settings, monkeypatch):
    reference = "61241/Leichtes Heizöl Verbraucher Rheinschiene"
    store_tariff(HEAD + f"  A: {{series: {reference}, window: -2..-1, base: 100}}\n")

    def fetch(*values):
        answer = table(
            *values, product="ORT;Marktorte;BEISPIEL1;Rheinschiene", unit="EUR/hl", year=2004
        )
        server.answers[:] = [answer]
        (request,) = requests_for([reference])
        request.save()
        fetching.fetch(request, "anna", TODAY)
        return request

    with serving(settings, monkeypatch) as server:
        held = fetch("90,10").held
        assert Value.objects.count() == 0
        preview = clerk.get(held.get_absolute_url())
        question = preview.context["rows"][0].question
        (slot,) = question.slots
        store(clerk, preview, **{question.source.key.code: slot.to.token})
        assert not fetch("90,10", "91,20").failed
    assert (stored(), Value.objects.count()) == ([reference], 2)
    assert not Delivery.objects.filter(state=Delivery.State.WAITING).exists()


def test_a_reader_sees_what_is_missing_and_changes_nothing(client_as):
    store_tariff(CURRENT)
    reader = client_as(Role.READ)
    assert "Erdgas bei Abgabe an Haushalte" in reader.get(URL).text
    assert reader.post(URL, {"shipped": ""}).status_code == 403

from datetime import date
from decimal import Decimal as D

import pytest
from django.urls import reverse

from common.errors import Refusal
from common.roles import Role
from indices.models import Series
from indices.readers import read_index_path
from pricing.checks.series_health import ending_of
from pricing.clause.clauses import clauses_of
from pricing.clause.fields import Months
from pricing.clause.sources import Sources
from pricing.clause.tariff_file import read_tariff
from pricing.clause.terms import Symbol
from pricing.examples import example, example_text
from pricing.rebasing.restating import RebasingPlan, rebase
from tests.support import TARIFF, approved_on, draft_on, nets, ready_tariff, series, store_series

JULY = date(2025, 7, 1)
OLD = series("gas", 2021, "2025-01", 125, 130)
NEW = series("gas", 2025, "2025-01", 100, 105)
WITH_PERIOD = TARIFF.replace("base: 100, role: fuel", "base: 127.50, base_period: 2025-01..2025-02")


def rebased(text=TARIFF, method="chaining", target=NEW, **options):
    plan = RebasingPlan("G", target, method, JULY, **options)
    return rebase(read_tariff(text), plan, Sources([OLD, target]))


@pytest.mark.real_files
def test_oehringen_gas_base_by_long_series(real_files):
    old, new = (
        read_index_path(real_files / "destatis" / name).series
        for name in ("energiepreise-2019-12.xls", "energiepreise-2025-04.xlsx")
    )
    sources = Sources([*old, *new])
    by_year = {one.base_year: one for one in sources.find("GP19-352222")}
    on_2015 = rebase(
        example("oehringen"), RebasingPlan("EG", by_year[2015], "long_series", JULY), sources
    )
    assert on_2015.terms.symbols["EG"].base == D("90.82")
    result = rebase(on_2015.terms, RebasingPlan("EG", by_year[2021], "long_series", JULY), sources)
    assert (result.bases[0].old, result.bases[0].new) == (D("90.82"), D("89.62"))
    assert result.terms.symbols["EG"] == example("oehringen").symbols["EG"]


def test_long_series():
    result = rebased(WITH_PERIOD, "long_series")
    symbol = result.terms.symbols["G"]
    assert (str(symbol.base), symbol.base_year, result.terms.valid_from) == ("102.50", 2025, JULY)
    assert (
        "von 127,50 auf 102,50 (lange Reihe, Mittelwert Januar bis Februar 2025)" in result.sentence
    )


@pytest.mark.parametrize(
    ("options", "base"),
    [
        ({}, "80.0"),  # 100 / 125 in January of the new base year
        ({"overlap": Months.parse("2025-02"), "places": 2}, "80.77"),  # 105 / 130
        ({"factor": D("0.9123")}, "91.2"),
    ],
)
def test_chaining(options, base):
    assert str(rebased(**options).terms.symbols["G"].base) == base


def test_a_successor_keeps_the_table_and_restates_each_base():
    successor = series("GP-X008", 2021, "2017-10", *[95.5] * 12)
    plan = RebasingPlan("Inv", successor, "long_series", JULY)
    symbol = rebase(example("oehringen"), plan, Sources([successor])).terms.symbols["Inv"]
    assert (symbol.series, str(symbol.base)) == ("61241-0004/GP-X008", "95.50")

    wages = series("62231/WZ08-D", 2025, "2025-01", 100)
    plan = RebasingPlan("L", wages, "chaining", JULY, factor=D("0.5"))
    clauses = clauses_of(rebase(example("oehringen"), plan, Sources([wages])).terms)
    bases = {key: clauses[key].symbols["L"] for key in ("AP", "LP")}
    assert {key: (str(s.base), s.base_year) for key, s in bases.items()} == {
        "AP": ("50.66", 2025),
        "LP": ("47.12", 2025),
    }


def test_a_first_adjustment_that_has_passed_is_dropped():
    heat = series("CC13-77", 2020, "2019-07", *[101.5] * 12)
    terms = read_tariff(example_text("friedberg"))
    result = rebase(terms, RebasingPlan("WM", heat, "long_series", JULY), Sources([heat]))
    assert (result.terms.first_adjustment, result.terms.symbols["WM"].base) == (None, D("101.5"))


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"method": "long_series"}, "aus welchen Monaten G0 stammt"),
        ({"overlap": Months.parse("2025-03")}, "März 2025"),
        ({"factor": D(0)}, "größer als 0"),
        ({"target": OLD}, "liest diese Reihe schon"),
    ],
)
def test_refusals(options, words):
    with pytest.raises(Refusal, match=words):
        rebased(**options)


@pytest.mark.parametrize(
    ("name", "base_year", "data", "today", "words"),
    [
        ("gas", 2021, [OLD], "2025-04-01", None),
        ("gas", 2021, [OLD, NEW], "2025-04-01", None),
        ("gas", 2021, [OLD, series("gas", 2025, "2025-03", 1)], "2025-04-01", "2025 = 100"),
        ("gas", 2021, [OLD], "2026-06-01", None),
        (
            "gas",
            2021,
            [OLD, series("lohn", 2020, "2026-03", 1)],
            "2026-06-01",
            "endet mit Februar 2025",
        ),
        ("GP-X002", 2015, [], "2024-03-07", None),
        ("GP-X002", 2015, [], "2024-03-08", "Nachfolger heißt GP-X008"),
        ("GP-X002", 2015, [series("GP-X008", 2021, "2024-01", 1)], "2024-03-01", "für GP-X008"),
        ("GP09-28", 2015, [series("GP19-28", 2021, "2024-01", 1)], "2024-03-01", "für GP19-28"),
    ],
)
def test_an_ended_series_is_noticed(name, base_year, data, today, words):
    symbol = Symbol(series=name, base_year=base_year, window="-3..-1")
    ending = ending_of(symbol, Sources(data), date.fromisoformat(today))
    assert words in ending.message if words else ending is None


def test_the_guided_page_yields_a_version_whose_sentence_reaches_the_next_sheet(client_as):
    tariff = ready_tariff()
    approved_on(tariff, "2025-01-01")
    # Half of the old series, and a month further.
    store_series(series("gas", 2025, "2025-01", 57, 58, 59.5, 60, 60.5, 61))
    client, url = client_as(Role.EDIT), reverse("rebase", args=["beispiel", "G"])
    assert url in client.get(tariff.get_absolute_url()).text
    target = Series.objects.get(base_year=2025)
    assert client.get(url).context["form"].initial == {"target": target, "valid_from": JULY}

    data = {"target": target.pk, "method": "chaining", "valid_from": "1.7.2025"}
    shown = client.post(url, data).context
    preview = shown["preview"]
    assert (preview.day, str(preview.rebased.bases[0].new)) == (JULY, "50.0")
    assert preview.shifts[0].before == preview.shifts[0].after == D("110.00")
    assert tariff.versions.count() == 1

    assert client.post(url, data | {"save": shown["seen"]}).status_code == 302
    assert nets(draft_on(tariff, "2025-07-01")) == {"AP": "110.00", "GP": "42.00"}
    assert "von 100 auf 50,0" in approved_on(tariff, "2025-07-01").content.remarks[0]


def test_a_base_that_is_a_number_in_the_formula_is_not_left_on_the_old_year():
    text = TARIFF.replace("base: 100, role: fuel", "role: fuel").replace("G/G0", "G/127,5")
    with pytest.raises(Refusal, match="keinen Basiswert"):
        rebased(text)
    with pytest.raises(Refusal, match="nicht als G0"):
        rebased(WITH_PERIOD.replace("G/G0", "G/127,5"), "long_series")


def test_missing_months_are_named_with_a_way_out():
    late = series("gas", 2025, "2025-02", 105)
    with pytest.raises(Refusal, match=r"\(2025 = 100\) fehlen Werte: Januar 2025\. Bitte diese"):
        rebased(WITH_PERIOD, "long_series", late)


def test_a_component_with_weights_of_its_own_gets_the_base_that_was_shown():
    own = 'symbols: {G: {weights: [3, 1, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0]}}, formula: "AP0'
    result = rebased(WITH_PERIOD.replace('formula: "AP0', own), "long_series")
    # (3 · 100 + 105) / 4
    assert clauses_of(result.terms)["AP"].symbols["G"].base == result.bases[0].new == D("101.25")


def test_the_new_reference_finds_the_series_that_was_chosen():
    text = TARIFF.replace("series: gas", "series: 62221/WZ08-D/Monatsverdienste ohne")
    germany, bavaria = (
        series(f"62221/WZ08-D/Monatsverdienste ohne{region}", 2021, "2025-01", 100)
        for region in ("", "/09")
    )
    sources = Sources([germany, bavaria])
    result = rebase(
        read_tariff(text), RebasingPlan("G", bavaria, "chaining", JULY, factor=D(1)), sources
    )
    assert sources.find(result.terms.symbols["G"].series) == [bavaria]


def test_only_what_the_preview_showed_is_stored(client_as):
    tariff = ready_tariff()
    store_series(NEW)
    client, url = client_as(Role.EDIT), reverse("rebase", args=["beispiel", "G"])
    target = Series.objects.get(base_year=2025).pk
    data = {"target": target, "method": "chaining", "factor": "0,8", "valid_from": "1.7.2025"}
    seen = {"save": client.post(url, data).context["seen"]}
    for change in ({"factor": "8"}, {"valid_from": "1.1.2026"}):
        assert "seit der Vorschau" in client.post(url, data | seen | change).text
    assert "nur eines" in client.post(url, data | {"overlap": "01/2025 bis 02/2025"}).text
    assert "nur zur Verkettung" in client.post(url, data | {"method": "long_series"}).text
    assert tariff.versions.count() == 1


def test_a_series_that_names_no_base_year_is_noticed_when_it_ends():
    symbol = Symbol(series="gas", base_year=2021, window="-3..-1")
    sources = Sources([series("gas", None, "2025-01", 125), series("lohn", 2020, "2026-03", 1)])
    assert "endet mit Januar 2025" in ending_of(symbol, sources, date(2026, 6, 1)).message


def test_a_price_that_has_expired_does_not_hinder_a_rebasing():
    text = TARIFF + "  U: {unit: ct/kWh, base: 1, valid_from: 2025-02-01, valid_until: 2025-03-31}"
    assert rebased(text).terms.symbols["G"].base == D(80)

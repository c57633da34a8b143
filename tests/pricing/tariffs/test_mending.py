"""A correction reaches every version that shares the mistake. Figures are worked out by hand."""

from datetime import date
from decimal import Decimal as D

import pytest

from common.errors import Refusal
from common.storage import audit
from pricing import examples
from pricing.clause.fields import Months
from pricing.clause.sources import Sources
from pricing.clause.tariff_file import read_tariff, tariff_from_data
from pricing.models import Network, Tariff, TariffVersion
from pricing.rebasing import versions as rebasing
from pricing.rebasing.restating import RebasingPlan, rebase
from pricing.tariffs import naming
from pricing.tariffs.carrying import carry
from pricing.tariffs.figures import figures_of, put
from pricing.tariffs.mending import base_figures, mend
from pricing.tariffs.remarks import retold
from pricing.tariffs.versions import delete_version, store_version
from tests.support import TARIFF, approved_on, ready_tariff, series, store_series, store_tariff

pytestmark = pytest.mark.django_db
TODAY, JULY = date(2025, 6, 20), date(2025, 7, 1)
NEW = series("gas", 2025, "2025-01", 100, 105, 110, 110, 110, 110)
AP, G0 = "components-AP-base", "symbols-G-base"


def text(day="2025-01-01", *changes):
    result = TARIFF.replace("2025-01-01", day)
    for old, new in changes:
        assert old in result
        result = result.replace(old, new)
    return result


def store(day="2025-01-01", *changes, **options):
    return store_version(read_tariff(text(day, *changes)), "test", **options)


def versions():
    return Tariff.objects.get().current_versions()


def prices():
    return [str(one.terms.components["AP"].base) for one in versions()]


def bases():
    return [str(one.terms.symbols["G"].base) for one in versions()]


def rebased(method="chaining", **options):
    tariff = Tariff.objects.first() or ready_tariff()
    store_series(NEW)
    options = options or {"factor": D("0.8")}
    return rebasing.apply(tariff, RebasingPlan("G", NEW, method, JULY, **options), "test", TODAY)


def test_a_price_reaches_its_copies_and_stops_at_a_price_of_its_own():
    for day, price in (("2025", "100.00"), ("2026", "100"), ("2027", "120"), ("2028", "100.00")):
        store(f"{day}-01-01", ("100.00", price))
    stored = store("2025-01-01", ("100.00", "90.00"))
    assert prices() == ["90.00", "90.00", "120", "100.00"]
    (other,) = stored.others
    assert audit.history(other.version).first().changes["Preis AP, Basispreis"] == ["100", "90,00"]


def test_a_later_version_with_sheets_is_corrected_with_the_same_reason():
    later = rebased()
    first = approved_on(later.tariff, "2025-01-01")
    approved_on(later.tariff, "2025-07-01")
    mended = mend(later, {AP: D("90.00")}, "Zahlendreher", "test")
    assert [one.version.valid_from.month for one in mended] == [1, 7]
    assert mended[0].changes == {"Preis AP, Basispreis": ("100,00", "90,00")}
    assert prices() == ["90.00", "90.00"]
    assert TariffVersion.objects.filter(withdrawn=True).count() == 2
    assert audit.history(mended[1].version).first().changes["Grund"][1] == "Zahlendreher"
    assert first.tariff.sheets.count() == 2


def test_a_chained_base_is_derived_again_and_its_sentence_stays_true():
    rebased()
    store_version(versions()[-1].terms.model_copy(update={"valid_from": date(2026, 1, 1)}), "test")
    mend(versions()[0], {G0: D("1010.5")}, "Tippfehler", "test")
    assert bases() == ["1010.5", "808.4", "808.4"]
    assert "von 1.010,5 auf 808,4 (Verkettungsfaktor 0,8)." in versions()[1].remark


def test_a_chained_base_is_mended_at_its_source():
    later = rebased()
    with pytest.raises(Refusal, match=r"aus dem Wert 100 der Fassung ab dem 01.01.2025"):
        mend(later, {G0: D(72)}, "Tippfehler", "test")
    assert bases() == ["100", "80.0"]
    (source,) = (one for one in base_figures(later) if "vor der Umbasierung" in one.label)
    mend(later, {source.key: D(90), AP: D(95)}, "Tippfehler", "test")
    assert (bases(), prices()) == (["90", "72.0"], ["95", "95"])


def test_a_base_from_a_long_series_stays_even_if_it_is_the_same_number():
    rebased("long_series", base_period=Months.parse("2025-01"))
    store("2025-01-01", ("base: 100, role: fuel", "base: 90, role: fuel"))
    assert bases() == ["90", "100.0"]
    assert "von 90 auf 100,0 (lange Reihe, Mittelwert Januar 2025)" in versions()[1].remark


def test_a_mistyped_base_period_gives_the_long_series_another_mean():
    wrong = ("base: 100, role: fuel", "base: 100, base_period: 2025-01, role: fuel")
    store("2025-01-01", wrong)
    rebased("long_series", places=1)
    store("2025-01-01", (wrong[0], wrong[1].replace("2025-01", "2025-02")))
    assert bases() == ["100", "105.0"]
    assert "auf 105,0 (lange Reihe, Mittelwert Februar 2025)" in versions()[1].remark


def test_a_rebasing_without_its_factor_is_not_guessed():
    later = rebased()
    store_version(later.terms, "test", remark="")
    with pytest.raises(Refusal, match="Basiswert G0, der dort"):
        mend(versions()[0], {G0: D(90)}, "Tippfehler", "test")
    assert bases() == ["100", "80.0"]


def test_a_unit_is_not_carried_under_another_price():
    store()
    store("2026-01-01", ("100.00", "120.00"))
    with pytest.raises(Refusal, match=r"01.01.2026 weicht hier schon ab.*Preis AP"):
        store("2025-01-01", ("EUR/MWh", "ct/kWh"), ("100.00", "10.00"))


def test_a_base_that_the_formula_prints_as_a_number_is_mended_too():
    version = store("2025-01-01", ("G/G0", "G/100")).version
    mend(version, {G0: D(90)}, "Tippfehler", "test")
    assert "G / G_0" in versions()[0].terms.components["AP"].formula


def test_a_mistake_in_a_later_version_tells_of_the_earlier():
    store()
    store("2026-01-01")
    (note,) = store("2026-01-01", ("100.00", "90.00")).notes
    assert "ab dem 01.01.2025, und dort bleibt es: Basispreis Arbeitspreis 100,00" in note


def test_the_sentence_on_a_new_price_names_the_true_old_one():
    store()
    said = "Der Basispreis für „Arbeitspreis“ steigt von netto 100,00 auf 120,00 €/MWh."
    store("2026-01-01", ("100.00", "120.00"), remark=said)
    store("2025-01-01", ("100.00", "130.00"))
    assert "sinkt von netto 130,00 auf 120,00 €/MWh." in versions()[1].remark


def test_deleting_takes_back_what_later_versions_copied():
    ready_tariff()
    middle = store("2025-04-01", ("100.00", "120.00"), ("100, role: fuel", "110, role: fuel"))
    rebased()
    assert bases()[-1] == "88.0"
    delete_version(middle.version, "test")
    assert (prices(), bases()) == (["100.00", "100.00"], ["100", "80.0"])
    assert "von 100 auf 80,0" in versions()[1].remark


def test_a_version_does_not_move_past_another_nor_slip_in_unnoticed():
    first = store().version
    store("2026-01-01")
    with pytest.raises(Refusal, match="hinweg verschieben"):
        store("2027-01-01", editing=first)
    assert "Ab dem 01.01.2026 gilt wieder" in store("2025-07-01", ("100.00", "120")).notes[0]


def test_a_name_and_a_supplier_apply_from_their_first_day():
    tariff = store_tariff(TARIFF)
    Network.objects.update(name="Umbenannt")
    others = (("Beispielwerke GmbH", "Andere Werke"), ("Beispielnetz", "Neuer Name"))
    store("2026-01-01", *others, today=TODAY)

    def shown(day):
        naming.follow_versions(day)
        tariff.refresh_from_db()
        return tariff.name, tariff.network.name, tariff.supplier.name

    assert shown(date(2025, 12, 31)) == ("Beispielnetz", "Umbenannt", "Beispielwerke GmbH")
    assert shown(date(2026, 1, 1)) == ("Neuer Name", "Neuer Name", "Andere Werke")
    turns = naming.networks_between(tariff, JULY, date(2026, 6, 30))
    assert [(day.month, one.name) for day, one in turns] == [(7, "Umbenannt"), (1, "Neuer Name")]


@pytest.mark.parametrize("key", examples.KEYS)
def test_mending_after_a_rebasing_gives_what_mending_before_it_would_have(key):
    wrong = examples.example(key)
    for path, figure in figures_of(wrong).items():
        if path[-3:-2] != ("symbols",) or path[-1] != "base":
            continue
        data = wrong.as_data()
        put(data, path, str(figure.value + 7))
        right = tariff_from_data(data)
        plan = RebasingPlan(path[-2], NEW, "chaining", date(2030, 1, 1), factor=D("0.8123"))
        try:
            stale, true = (rebase(terms, plan, Sources([NEW])) for terms in (wrong, right))
        except Refusal:
            continue  # The symbol is no index.
        carried = carry(wrong, right, stale.terms, stale.sentence)
        assert (carried.terms.as_data(), carried.doubts) == (true.terms.as_data(), [])
        assert retold(stale.sentence, (wrong, stale.terms), (right, true.terms)) == true.sentence


def test_a_dated_value_is_followed_into_a_price_s_own_copy():
    shared = ("components:", "  U: {values: {2020-01-01: 3}}\ncomponents:\n  UP: {%s}")
    price = "unit: ct/kWh, formula: U, adjust_on: change"
    first = store("2025-01-01", (shared[0], shared[1] % price)).version
    own = price + ", symbols: {U: {values: {2020-01-01: 3, 2026-01-01: 4}}}"
    later = store("2026-01-01", (shared[0], shared[1] % own)).version
    with pytest.raises(Refusal, match="Formelzeichen U"):
        mend(later, {"components-UP-symbols-U-values-2020-01-01": D(2)}, "Tippfehler", "test")
    mend(first, {"symbols-U-values-2020-01-01": D(2)}, "Tippfehler", "test")
    assert list(versions()[1].terms.components["UP"].symbols["U"].values.values()) == [2, 4]

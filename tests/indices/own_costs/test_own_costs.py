from datetime import date
from decimal import Decimal

import pytest

from common.errors import Refusal
from indices.own_costs import entries, years
from indices.own_costs.reading import Purchase, read_purchases
from indices.series.keys import SeriesKey
from indices.storing.importing import NeedsConfirmation

TODAY = date(2026, 2, 1)
# 31,000.50 € for 400 MWh is 77.50125 €/MWh; the mean of the two prices would be 75.
CLEAN = "Datum;Kosten;Menge MWh;Beleg\n15.01.2025;7000,50;100;R1\n20.07.2025;24000;300;R2\n"
PDF = b"%PDF-1.7 Beispiel"


@pytest.fixture
def index(db):
    index = entries.create_index(SeriesKey.parse("biomethan"), "", "anna")
    add(index, CLEAN)
    return index


def add(index, text):
    return entries.add_entries(
        index, read_purchases(text.encode(), "a.csv"), "a.csv", "anna", TODAY
    )


def store(index, year=2025, today=TODAY, **options):
    seen = years.cost_year(index, year).fingerprint
    return years.store_year(index, year, seen, "anna", today, **options)


@pytest.mark.parametrize(
    "content",
    [
        CLEAN.encode("utf-16"),
        "Biomethan\n\nBELEG\tLieferdatum\tBetrag (€)\tMenge in kWh\n"
        "R1\t15.1.25\t7.000,50 €\t100.000\nR2\t20.7.25\t24.000\t300.000\n"
        "Summe\t\t31.000,50\t400.000\n".encode("cp1252"),
        b'Date,Cost,MWh,Invoice\n2025-01-15,"7,000.50",100,R1\n2025-07-20,24000,300,R2\n',
    ],
    ids=["utf-16", "from Excel", "English"],
)
def test_tables_as_people_save_them(content):
    assert read_purchases(content, "a") == [
        Purchase(date(2025, 1, 15), Decimal("7000.5"), Decimal(100), "R1"),
        Purchase(date(2025, 7, 20), Decimal(24000), Decimal(300), "R2"),
    ]


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("01.08.2025;-;5;R4", "Zeile 5, Spalte B.*„-“ ist keine Zahl"),
        ("01.08.2025;5;;R4", "Zeile 5, Spalte C.*leere Zelle"),
        (";5;5;R4", "Zeile 5, Spalte A.*kein Datum"),
        ("01.08.2026;5;5;R4", "Zeile 5.*Zukunft"),
    ],
)
def test_one_bad_row_stops_the_file(index, row, message):
    with pytest.raises(Refusal, match=message):
        add(index, f"{CLEAN}01.03.2025;1;1;R3\n{row}\n")
    assert index.entries.count() == 2


def test_a_quantity_needs_its_unit():
    with pytest.raises(Refusal, match="fehlt „Menge MWh“"):
        read_purchases(CLEAN.replace(" MWh", "").encode(), "a")


def test_a_file_twice_adds_nothing_and_a_corrected_one_does_not_count_double(index):
    assert add(index, CLEAN) == 0
    assert add(index, CLEAN + "01.08.2025;80;1;\n" * 2) == 2
    with pytest.raises(Refusal, match=r"schon eine Lieferung mit 24\.000 € für 300 MWh"):
        add(index, CLEAN.replace("24000", "24100"))


def test_the_year_is_total_cost_over_total_quantity(index):
    assert str(store(index)) == "77.50"
    assert str(store(index, places=4)) == "77.5013"
    store(index, places=4)
    value = index.series.values.get(current=True)
    assert (str(value.period), str(value.value), value.delivery.kind) == (
        "2025",
        "77.5013",
        "own_costs",
    )
    assert index.statements.count() == index.series.values.count() == 2


def test_a_year_is_refused_while_it_runs_or_is_empty_or_unseen_or_doubtful(index):
    with pytest.raises(Refusal, match="noch nicht zu Ende"):
        store(index, today=date(2025, 12, 31))
    with pytest.raises(Refusal, match="größer als null"):
        store(index, 2024)
    with pytest.raises(Refusal, match="inzwischen geändert"):
        years.store_year(index, 2025, "other", "anna", TODAY)
    store(index)
    add(index, "Datum;Kosten;MWh\n01.03.2024;7;1\n")
    with pytest.raises(NeedsConfirmation):
        store(index, 2024)


def test_changes_after_storing_and_confirming_show(index):
    def changed():
        costs = years.cost_year(index, 2025)
        return costs.changed_since_stored, costs.changed_since_confirmed

    with pytest.raises(Refusal, match="zuerst den Jahreswert"):
        years.attach_confirmation(index, 2025, PDF, "a.pdf", "anna")
    store(index)
    with pytest.raises(Refusal, match="keine PDF"):
        years.attach_confirmation(index, 2025, b"<html>", "a.pdf", "anna")
    years.attach_confirmation(index, 2025, PDF, "a.pdf", "anna")
    assert changed() == (False, False)
    entries.remove_entry(index.entries.first(), "anna")
    assert changed() == (True, True)
    assert store(index) == 80
    assert changed() == (False, True)


@pytest.mark.parametrize(("old", "new"), [("20.07.", "21.07."), (";R2", ";")])
def test_a_corrected_day_or_a_dropped_voucher_does_not_count_double(index, old, new):
    with pytest.raises(Refusal, match=r"20\.07\.2025 ist schon eine Lieferung"):
        add(index, CLEAN.replace(old, new))


def test_equal_loads_with_vouchers_of_their_own_both_count(index):
    assert add(index, "Datum;Kosten;MWh;Beleg\n20.07.2025;24000;300;R3\n") == 1


def test_a_supplier_called_total_is_no_sum_row():
    text = "Datum;Lieferant;Kosten;MWh\n15.01.2025;Total Gas;700;10\n;Total Gas;800;10\n"
    with pytest.raises(Refusal, match=r"Zeile 3.*kein Datum"):
        read_purchases(text.encode(), "a")

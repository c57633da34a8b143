from decimal import Decimal

import pytest

from common.periods import Period
from indices.catalogue import history
from indices.models import Value
from indices.readers import read_index_path
from indices.storing import shipped, withdrawing
from indices.storing.stored import stored_series
from tests.support import series, store_series


def values(reference, base_year):
    (found,) = (h for h in history.histories(reference) if h.official.base_year == base_year)
    return found.values


@pytest.mark.parametrize(("code", "base"), [("GP09-352222", "95.1"), ("GP09-351113", "111.4")])
def test_weilheim_s_base_values_come_out(code, base):
    months = [values(code, 2015)[Period.month(2020, 7).shifted(n)].value for n in range(12)]
    assert round(sum(months) / 12, 1) == Decimal(base)


def test_an_old_code_brings_its_successor_and_no_namesake():
    wood = [str(one.official.key) for one in history.histories("GP09-161023")]
    assert wood == ["61241/GP09-161023", "61241/GP19-161025"]
    assert history.histories("GP19-062") == []
    assert history.histories("61111-0011/PREIS1/Bayern") == []


@pytest.mark.real_files
@pytest.mark.slow
def test_the_history_is_the_newest_workbook_s(real_files):
    file = read_index_path(real_files / "destatis/energiepreise-2025-04.xlsx")
    for data in file.series:
        assert data.values.items() <= history.history_of(data).official.values.items(), data.key


def test_values_of_the_other_base_year_are_recognised():
    new = [str(values("GP19-352222", 2021)[Period.month(2022, n)].value) for n in (1, 2, 3)]
    told = history.contradictions(series("GP09-352222", 2015, "2022-01", *new))
    assert "Das sind die amtlichen Werte auf 2021 = 100." in told
    assert history.contradictions(series("GP19-352222", 2021, "2022-01", *new)) == []


def test_nothing_was_published_on_a_base_year_after_its_end():
    (told,) = history.contradictions(series("GP-X002", 2015, "2024-01", 120, 121))
    assert "für Februar 2024 nichts mehr veröffentlicht" in told


@pytest.mark.django_db
def test_shipped_values_fill_gaps_and_leave_a_clerk_s_decisions():
    store_series(series("GP19-352222", 2021, "2022-10", "226.9", "230"))
    wrong = Value.objects.order_by("start").last()
    withdrawing.withdraw(wrong, "Irrtum", withdrawing.plan_for(wrong).fingerprint, "anna")
    assert shipped.take(["GP09-352222"], "anna")
    assert shipped.take(["GP09-352222"], "anna") is None
    (new,) = (one.values for one in stored_series(["GP19-352222"]) if one.base_year == 2021)
    assert new[Period.month(2022, 10)].value == Decimal("226.9")
    assert Period.month(2022, 11) not in new
    assert max(new) == Period.month(2025, 4)
    assert new[max(new)].value == Decimal("186.1")


@pytest.mark.django_db
def test_shipped_values_do_not_put_a_series_without_base_year_out_of_use():
    store_series(series("GP19-352222", None, "2026-01", 180))
    assert shipped.on_offer(["GP19-352222"]) == []

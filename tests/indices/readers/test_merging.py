from datetime import date
from itertools import permutations

import pytest

from common.errors import Refusal
from indices.readers.merging import merge_files
from indices.series.data import IndexFile
from tests.pricing.clause.builders import series


def file(line, year=None):
    return IndexFile("plain", [series(line)], year and date(year, 1, 1))


def values(files):
    return [[one.values[p].value for p in sorted(one.values)] for one in merge_files(dict(files))]


def test_the_later_file_wins_in_any_order():
    files = {"a": file("i 2024-01=1 2", 2024), "b": file("i 2024-02=5 6", 2025)}
    assert all(values(order) == [[1, 5, 6]] for order in permutations(files.items()))
    assert len(files["a"].series[0].values) == 2


def test_base_years_stay_apart():
    assert values({"a": file("i@2015 2024=1"), "b": file("i@2021 2024=2")}) == [[1], [2]]


def test_equal_values_do_not_conflict():
    assert values({"a": file("i 2024=1.0"), "b": file("i 2024=1")}) == [[1]]


@pytest.mark.parametrize("years", [(None, None), (None, 2025), (2025, 2025)])
def test_a_conflict_without_a_later_file_is_refused(years):
    with pytest.raises(Refusal, match="i, Januar 2024: a nennt 1, b nennt 2"):
        values({"a": file("i 2024-01=1", years[0]), "b": file("i 2024-01=2", years[1])})

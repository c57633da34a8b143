"""Runs the cases in cases/*.yaml. All their names and values are made up.

A case has a `tariff`, perhaps `series`, `set` and `signed`, and under `expect` for each day the
prices (`net` or `net/gross` per tier) or the words of the refusal.
"""

from datetime import date
from pathlib import Path

import pytest

from common.errors import Refusal
from pricing.clause.calculator import calculate
from pricing.clause.tariff_file import read_tariff, write_tariff
from pricing.sheet.text import as_text
from tests.pricing.clause.builders import both, decimals, load, nets, sources, tariff
from tests.pricing.clause.pocket import assert_recomputes

CASES = {
    name: case
    for path in sorted(Path(__file__).with_name("cases").glob("*.yaml"))
    for name, case in load(path.read_text(encoding="utf-8")).items()
}


def calculated(case, day):
    return calculate(
        tariff(case["tariff"]),
        date.fromisoformat(day),
        sources(*case.get("series", ()), example=True),
        given=decimals(case.get("set", "")),
        signing_year=int(case["signed"]) if "signed" in case else None,
    )


@pytest.mark.parametrize(
    ("name", "day"), [(name, day) for name, case in CASES.items() for day in case["expect"]]
)
def test_case(name, day):
    case = CASES[name]
    expected = dict(case["expect"][day])
    if "refused" in expected:
        with pytest.raises(Refusal) as refusal:
            calculated(case, day)
        for words in expected["refused"]:
            assert words in str(refusal.value)
        return
    calculation = calculated(case, day)
    assert calculation.provisional == (expected.pop("provisional", "") == "true")
    for key, prices in expected.items():
        if prices == "absent":
            assert calculation.component(key) is None
        else:
            assert (both if "/" in prices else nets)(calculation, key) == prices, key
    assert_recomputes(calculation)
    assert as_text(calculation)
    assert type(calculation).model_validate_json(calculation.model_dump_json()) == calculation
    terms = tariff(case["tariff"])
    assert read_tariff(write_tariff(terms)).as_data() == terms.as_data()

"""Tariff files past a limit, each run by the real command under caps on memory and CPU."""

import resource
import subprocess
import sys

import pytest

from tests.conftest import ROOT

HEAD = "key: b\nname: B\nsupplier: B\nvalid_from: 1950-01-01\nadjust_on: [01-01]\n"
MONTHLY = ", ".join(f"{month:02}-01" for month in range(1, 13))
DAILY = ", ".join(f"{month:02}-{day:02}" for month in range(1, 13) for day in range(1, 29))
TIERS = ", ".join(f"{{upto: {n}, base: 1}}" for n in range(1, 51))


def priced(formula, more="base: 1"):
    return f'{HEAD}components:\n  P: {{unit: EUR/a, formula: "{formula}", {more}}}\n'


def squares(count):
    """Each symbol uses the one before twice."""
    rows = "".join(f'  S{n + 1}a: {{formula: "S{n}a * S{n}a"}}\n' for n in range(count))
    return priced(f"S{count}a") + f"symbols:\n  S0a: {{value: 1.1}}\n{rows}"


CASES = {
    "size": (HEAD + "#" * 5_000_000, "größer als"),
    "nesting": ("notes: " + "[" * 100_000 + "]" * 100_000, "Ebenen"),
    "aliases": (
        "a0: &a0 [x, x, x, x, x, x, x, x, x]\n"
        + "".join(f"a{n + 1}: &a{n + 1} [{f'*a{n}, ' * 9}]\n" for n in range(9)),
        "Einträge",
    ),
    "alias to itself": ("notes: &a [*a]", "Ebenen"),
    "formula length": (priced("1 + " * 5000 + "1"), "länger als"),
    "formula depth": (priced("(" * 500 + "1" + ")" * 500), "Klammerebenen"),
    "tower of powers": (priced("9^9^9^9"), "Exponent"),
    "powers of powers": (priced("(((1,1^99)^99)^99)^99"), "zu groß"),
    "squares of squares": (squares(90), "zu groß"),
    "chain length": (priced("P_alt", f"base: 1, adjust_on: [{DAILY}]"), "Kette"),
    "chain of many tiers": (
        priced(
            f"P_alt ({'0,01 + ' * 99}0,01)", f"adjust_on: [{MONTHLY}], by: kw, zones: [{TIERS}]"
        ),
        "zu umfangreich",
    ),
}


def capped():
    resource.setrlimit(resource.RLIMIT_AS, (500 * 2**20,) * 2)
    resource.setrlimit(resource.RLIMIT_CPU, (30, 30))


@pytest.mark.skipif(sys.platform != "linux", reason="needs a cap on the address space")
@pytest.mark.parametrize("case", CASES)
def test_past_a_limit_comes_a_refusal(case, tmp_path):
    text, words = CASES[case]
    (tmp_path / "tarif.yaml").write_text(text)
    command = [
        sys.executable,
        "manage.py",
        "calculate",
        tmp_path / "tarif.yaml",
        "--date=2026-01-01",
    ]
    result = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, preexec_fn=capped)
    assert (result.returncode, words in result.stderr) == (1, True), result.stderr[-500:]
    assert "Traceback" not in result.stderr

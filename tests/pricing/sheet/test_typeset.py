import re

import pytest

from pricing.sheet.typeset import typeset


def spelt(line):
    """Each half of a fraction in braces, and an exponent after a caret."""
    html = re.sub(r'<span class="(?:spoken|tall)">(.*?)</span>', r"\1", typeset(line))
    html = re.sub(r'<span class="\w+">', "{", html).replace("</span>", "}")
    return re.sub(r"<.*?>|\s|\u2060", "", html.replace("<sup>", "^"))


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("0.5 × I / I_0", "0,5×{{I}/{I0}}"),
        ("a / b × c", "{{a}/{b}}×c"),
        ("a / b / c", "{{a}/{b×c}}"),
        ("(a - b) / (c + 1234.5)", "{{a−b}/{c+1.234,5}}"),
        ("a / (b + c) / d", "{{a}/{(b+c)×d}}"),
        ("(a / b)^2", "({{a}/{b}})^2"),
        ("max(1.5; a)", "max(1,5;a)"),
    ],
)
def test_fractions_keep_the_meaning(line, expected):
    assert spelt(line) == expected

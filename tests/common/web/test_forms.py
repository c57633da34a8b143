from datetime import date
from decimal import Decimal

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.forms import ValidationError

from common.web.forms import DayField, NumberField, UploadField


@pytest.mark.parametrize(
    ("field", "text", "expected"),
    [
        (NumberField(), "1.234,56", Decimal("1234.56")),
        (NumberField(), " 1234.56 ", Decimal("1234.56")),
        (NumberField(places=0), "27.000", 27000),
        (NumberField(required=False), "", None),
        (NumberField(), "0", 0),
        (DayField(), "1.3.2026", date(2026, 3, 1)),
        (DayField(), "2026-03-01", date(2026, 3, 1)),
    ],
)
def test_what_clerks_type(field, text, expected):
    assert field.clean(text) == expected


@pytest.mark.parametrize(
    ("field", "value", "told"),
    [
        (NumberField(), "1.234", "mehrdeutig"),
        (NumberField(), "NaN", "keine Zahl"),
        (NumberField(minimum=0), "-1", "Mindestens 0"),
        (NumberField(maximum=1000), "1001", "Höchstens 1.000"),
        (NumberField(places=0), "1,5", "ganze Zahl"),
        (DayField(), "30.02.2026", "kein Datum"),
        (UploadField(limit=1000), SimpleUploadedFile("a", b"x" * 1001), "größer als 1 kB"),
    ],
)
def test_what_is_refused(field, value, told):
    with pytest.raises(ValidationError, match=told):
        field.clean(value)


def test_stored_values_show_in_german():
    assert NumberField().prepare_value(Decimal("1.250")) == "1,250"
    assert DayField().prepare_value(date(2026, 3, 1)) == "01.03.2026"

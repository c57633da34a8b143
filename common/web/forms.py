"""Form fields that take what German clerks type, and the look of all forms."""

from datetime import date
from decimal import Decimal
from typing import Any

from django import forms
from django.core.files.uploadedfile import UploadedFile
from django.forms.renderers import TemplatesSetting
from django.utils.safestring import SafeString

from common import german
from common.exact import places_of


class StyledField(forms.BoundField):
    def as_widget(self, *args: Any, **kwargs: Any) -> SafeString:
        """Renders the widget, with words in place of Django's dashes for the empty choice."""
        prompt = "Bitte wählen" if self.field.required else "keine Angabe"
        html = super().as_widget(*args, **kwargs)
        return SafeString(html.replace(">---------</option>", f">{prompt}</option>"))

    def build_widget_attrs(self, attrs: Any, widget: Any = None) -> Any:
        attrs = super().build_widget_attrs(attrs, widget)
        widget = widget or self.field.widget
        if isinstance(widget, forms.CheckboxInput | forms.RadioSelect):
            style = "" if isinstance(widget, forms.RadioSelect) else "form-check-input"
        else:
            style = "form-select" if isinstance(widget, forms.Select) else "form-control"
        classes = (style, widget.attrs.get("class", ""), "is-invalid" if self.errors else "")
        return {**attrs, "class": " ".join(filter(None, classes))}


class Renderer(TemplatesSetting):
    form_template_name = "common/_form.html"
    field_template_name = "common/_field.html"
    bound_field_class = StyledField


class NumberField(forms.Field):
    """Takes 1.234,56 and 1234.56. With `places=0`, 27.000 is plainly twenty-seven thousand."""

    def __init__(
        self,
        *,
        places: int | None = None,
        minimum: Decimal | int | None = None,
        maximum: Decimal | int = 10**12,
        **kwargs: Any,
    ) -> None:
        self.places, self.minimum, self.maximum = places, minimum, maximum
        kwargs.setdefault("widget", forms.TextInput({"inputmode": "decimal", "class": "number"}))
        super().__init__(**kwargs)

    def prepare_value(self, value: Any) -> Any:
        return f"{value:f}".replace(".", ",") if isinstance(value, Decimal) else value

    def to_python(self, value: Any) -> Decimal | None:
        if isinstance(value, Decimal | int):
            return Decimal(value)
        if not (text := (value or "").strip()):
            return None
        if german.could_be_thousands(text):
            if self.places is None or self.places >= 3:
                raise forms.ValidationError(
                    f"„{text}“ ist mehrdeutig. Bitte „{text.replace('.', '')}“ oder "
                    f"„{text.replace('.', ',')}“ schreiben."
                )
            text = text.replace(".", "")
        try:
            return german.parse_number(text)
        except ValueError:
            raise forms.ValidationError(f"„{text}“ ist keine Zahl.") from None

    def validate(self, value: Decimal | None) -> None:
        super().validate(value)
        if value is None:
            return
        if self.minimum is not None and value < self.minimum:
            raise forms.ValidationError(f"Mindestens {german.format_number(self.minimum)}.")
        if abs(value) > self.maximum:
            raise forms.ValidationError(f"Höchstens {german.format_number(self.maximum)}.")
        if self.places is not None and places_of(value.normalize()) > self.places:
            raise forms.ValidationError(
                f"Höchstens {self.places} Nachkommastellen."
                if self.places
                else "Bitte eine ganze Zahl."
            )


class DayField(forms.Field):
    widget = forms.TextInput({"placeholder": "TT.MM.JJJJ", "class": "day", "autocomplete": "off"})

    def prepare_value(self, value: Any) -> Any:
        return german.format_date(value) if isinstance(value, date) else value

    def to_python(self, value: Any) -> date | None:
        if isinstance(value, date):
            return value
        if not (text := (value or "").strip()):
            return None
        try:
            return german.parse_date(text)
        except ValueError:
            raise forms.ValidationError(
                f"„{text}“ ist kein Datum. Bitte so schreiben: 31.01.2026."
            ) from None


class UploadField(forms.FileField):
    """Refuses a file above `limit` bytes before anything reads it."""

    def __init__(self, *, limit: int, **kwargs: Any) -> None:
        self.limit = limit
        super().__init__(**kwargs)

    def validate(self, value: UploadedFile | None) -> None:
        super().validate(value)
        if value and (value.size or 0) > self.limit:
            size = (
                f"{self.limit // 10**6} MB" if self.limit >= 10**6 else f"{self.limit // 1000} kB"
            )
            raise forms.ValidationError(f"Die Datei ist größer als {size}.")


def text_area(rows: int = 3, **attrs: str) -> forms.Textarea:
    return forms.Textarea({"rows": rows, **attrs})


def series_input() -> forms.TextInput:
    """Returns a text field under which series.js lists the indices that fit what is typed."""
    return forms.TextInput({"data-series": "", "autocomplete": "off", "spellcheck": "false"})

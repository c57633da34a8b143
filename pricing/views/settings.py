import re
from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404

from common.roles import Role
from common.web.access import allow
from common.web.editing import EditForm
from common.web.forms import DayField, NumberField
from common.web.pages import edit_page
from pricing.clause.clauses import depends_on_signing_year
from pricing.models import Tariff


class YearsField(forms.Field):
    def prepare_value(self, value: Any) -> Any:
        return ", ".join(map(str, value)) if isinstance(value, list) else value

    def to_python(self, value: Any) -> list[int]:
        words = re.findall(r"[^\s,;]+", value or "")
        if wrong := [word for word in words if not re.fullmatch(r"(19|20)[0-9]{2}", word)]:
            raise forms.ValidationError(f"„{wrong[0]}“ ist keine Jahreszahl.")
        return sorted(set(map(int, words)))


class SettingsForm(EditForm):
    sheets_from = DayField(
        label="Preisblätter führen ab",
        required=False,
        help_text="Für frühere Anpassungstage entsteht kein Entwurf. Leer heißt: von Anfang an.",
    )
    signing_years = YearsField(
        label="Abschlussjahre mit eigenem Preisblatt",
        required=False,
        help_text="Die Jahre der gespeicherten Verträge kommen von selbst hinzu.",
    )
    auto_approve_percent = NumberField(
        label="Automatisch freigeben bis zu einer Änderung von … %",
        required=False,
        places=2,
        minimum=0,
        maximum=100,
        help_text="Nur wenn keine Prüfung etwas einzuwenden hat. Leer heißt: nie.",
    )

    class Meta:
        model = Tariff
        fields = (
            "sheets_from",
            "signing_years",
            "needs_second_person",
            "auto_approve_percent",
            "letters_by_themselves",
            "published",
        )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if not any(depends_on_signing_year(v.terms) for v in self.instance.current_versions()):
            del self.fields["signing_years"]

    def before_saving(self) -> None:
        """Keeps all stored signing years, including those that an import has added meanwhile."""
        stored = Tariff.objects.get(pk=self.instance.pk).signing_years
        self.instance.signing_years = sorted({*stored, *(self.instance.signing_years or ())})

    def clean(self) -> None:
        data = self.cleaned_data
        if data.get("needs_second_person") and data.get("auto_approve_percent") is not None:
            self.add_error("auto_approve_percent", "Das verträgt sich nicht mit zwei Freigaben.")


# Only administrators may open this page, since it can switch off the second approval.
@allow(Role.ADMINISTER)
def settings(request: HttpRequest, key: str) -> HttpResponse:
    tariff = get_object_or_404(Tariff, key=key)
    title = f"Einstellungen für {tariff}"
    return edit_page(request, SettingsForm, tariff, title=title, back=tariff.get_absolute_url())

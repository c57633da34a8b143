import re
from decimal import Decimal
from fractions import Fraction
from itertools import count
from typing import Any

import django_filters
import django_tables2 as tables
from django import forms
from django.db.models import Max, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404

from common import clock
from common.roles import Role
from common.web.access import allow
from common.web.editing import EditForm
from common.web.forms import NumberField
from common.web.listing import ListPage
from common.web.pages import edit_page
from pricing.clause.degree_days import DEGREE_DAYS
from pricing.models import Network, NetworkYear, Supplier


class NetworkTable(tables.Table):
    name = tables.Column("Netz", linkify=True)
    supplier = tables.Column("Versorger", accessor="supplier__name")
    last_year = tables.Column("Kennzahlen bis")


class SupplierFilter(django_filters.FilterSet):
    """Filters any list whose rows have a supplier."""

    supplier = django_filters.ModelChoiceFilter(
        label="Versorger", queryset=Supplier.objects.all(), empty_label="alle"
    )


class NetworkList(ListPage):
    title = "Netze"
    lead = "Kennzahlen für Rechnungen und Website. Ein Netz entsteht mit seinem ersten Tarif."
    table_class = NetworkTable
    filterset_class = SupplierFilter
    search_fields = ("name", "supplier__name")

    def queryset(self) -> QuerySet[Network]:
        networks = Network.objects.filter(pk__in=Network.objects.exclude(tariffs=None))
        return networks.select_related("supplier").annotate(last_year=Max("years__year"))


class ProfileField(forms.Field):
    def prepare_value(self, value: Any) -> Any:
        return "; ".join(value).replace(".", ",") if isinstance(value, list) else value

    def to_python(self, value: Any) -> list[str]:
        parts = re.findall(r"[^\s;]+", (value or "").replace(",", "."))
        for part in parts:
            if not re.fullmatch(r"[0-9]{1,6}(\.[0-9]{1,6}|/[1-9][0-9]?)?", part):
                raise forms.ValidationError(f"„{part}“ ist weder eine Zahl noch ein Bruch.")
        if parts and (len(parts) != 12 or not any(map(Fraction, parts))):
            raise forms.ValidationError("Es müssen zwölf Werte sein, und nicht alle dürfen 0 sein.")
        return parts


class ProfileForm(EditForm):
    degree_days = ProfileField(
        label="Anteile der Monate am Jahresverbrauch",
        required=False,
        help_text="Zwölf Werte ab Januar, mit Semikolon getrennt. Nach ihnen wird der Verbrauch "
        "aufgeteilt, wenn zu einer Preisänderung keine Ablesung vorliegt. Leer heißt: "
        + "; ".join(map(str, DEGREE_DAYS)),
    )

    class Meta:
        model = Network
        fields = ("degree_days",)


@allow(Role.READ, post=Role.EDIT)
def network(request: HttpRequest, pk: int) -> HttpResponse:
    stored = get_object_or_404(Network, pk=pk)
    context = {"template": "pricing/network.html", "title": stored.name, "network": stored}
    return edit_page(request, ProfileForm, stored, **context)


# The highest sensible value of each figure, and a word of help.
_FIGURES = {
    "fed_in_mwh": (10**8, ""),
    "losses_mwh": (10**8, "Einspeisung minus Abgabe; für die Veröffentlichung."),
    "renewable_percent": (100, ""),
    "primary_energy_factor": (5, ""),
    "greenhouse_gases": (2000, "CO₂-Äquivalente."),
    "fuel_per_heat": (10, "Nur Brennstoffe, die unter das BEHG fallen; sonst 0."),
    "emission_factor": (1, "Auf den Heizwert bezogen, bei Erdgas 0,20088."),
    "co2_price": (1000, "Leer heißt: der gesetzliche Preis (bis 2025 Festpreis, 2026: 60)."),
    "climate_factor": (3, "Langjähriges Mittel der Gradtage geteilt durch die dieses Jahres."),
    "full_load_hours": (8784, "Für den Vergleich auf der Rechnung."),
}


class NetworkYearForm(EditForm):
    year = forms.IntegerField(label="Jahr", min_value=2000, max_value=2199)

    class Meta:
        model = NetworkYear
        fields = ("year", "energy_mix", *_FIGURES, "example")
        help_texts = {"energy_mix": "Zum Beispiel: 60 % Erdgas (KWK), 40 % Holzhackschnitzel."}

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for name, (most, advice) in _FIGURES.items():
            label = self.fields[name].label
            self.fields[name] = NumberField(
                label=label, help_text=advice, required=False, minimum=0, maximum=most
            )

    def clean_year(self) -> int:
        year: int = self.cleaned_data["year"]
        if self.instance.network.years.filter(year=year).exclude(pk=self.instance.pk).exists():
            raise forms.ValidationError(f"Für {year} gibt es schon Kennzahlen.")
        return year

    def clean(self) -> None:
        fed_in, losses = (self.cleaned_data.get(name) for name in ("fed_in_mwh", "losses_mwh"))
        if isinstance(fed_in, Decimal) and losses is not None and losses > fed_in:
            self.add_error("losses_mwh", "Die Verluste sind größer als die Einspeisung.")


@allow(Role.EDIT)
def year(request: HttpRequest, pk: int, year: int | None = None) -> HttpResponse:
    stored = get_object_or_404(Network, pk=pk)
    if year is None:
        known = set(stored.years.values_list("year", flat=True))
        first_free = next(n for n in count(clock.today().year - 1) if n not in known)
        figures = NetworkYear(network=stored, year=first_free)
    else:
        figures = get_object_or_404(stored.years, year=year)
    title = f"Kennzahlen für {stored}"
    return edit_page(request, NetworkYearForm, figures, title=title, back=stored.get_absolute_url())

from typing import Any

import django_filters
import django_tables2 as tables
from django import forms
from django.db.models import Count, QuerySet
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse

from common.errors import Refusal
from common.printing import images
from common.roles import Role
from common.storage import documents
from common.web.access import allow
from common.web.editing import EditForm
from common.web.forms import UploadField, text_area
from common.web.listing import ListPage, NumberColumn
from common.web.pages import document_response, edit_page
from pricing.models import Supplier

IMAGES = {"logo": "Logo", "signature": "Unterschrift"}


class SupplierTable(tables.Table):
    name = tables.Column("Name", linkify=True)
    street = tables.Column("Straße")
    postcode = tables.Column("PLZ")
    city = tables.Column("Ort")
    tariff_count = NumberColumn("Tarife")


class TownFilter(django_filters.FilterSet):
    city = django_filters.AllValuesFilter(label="Ort", empty_label="alle")

    class Meta:
        model = Supplier
        fields = ("city",)


class SupplierList(ListPage):
    title = "Versorger"
    lead = "Name, Anschrift, Logo und Unterschrift erscheinen auf Preisblättern und Briefen."
    empty = "Noch ist kein Versorger angelegt."
    table_class = SupplierTable
    filterset_class = TownFilter
    search_fields = ("name", "city")
    actions = [("Versorger anlegen", "supplier_new", Role.ADMINISTER)]

    def queryset(self) -> QuerySet[Supplier]:
        return Supplier.objects.annotate(tariff_count=Count("networks__tariffs"))


class PictureField(UploadField):
    def __init__(self, label: str) -> None:
        super().__init__(
            limit=images.MAX_BYTES,
            label=label,
            required=False,
            help_text="PNG oder JPEG.",
            widget=forms.FileInput({"accept": "image/png,image/jpeg"}),
        )

    def clean(self, value: Any, initial: Any = None) -> Any:
        upload = super().clean(value, initial)
        try:
            return upload and (images.as_png(upload.read()), upload.name)
        except Refusal as refusal:
            raise forms.ValidationError(str(refusal)) from None


class SupplierForm(EditForm):
    logo = PictureField("Logo")
    signature = PictureField("Unterschrift")

    class Meta:
        model = Supplier
        fields = (
            *("name", "street", "postcode", "city", "phone", "email", "website"),
            *("signatory", "legal_notice", "tax_number", "vat_id", "iban"),
        )
        widgets = {"legal_notice": text_area(2)}
        help_texts = {
            "legal_notice": "Geschäftsführung, Sitz, Registergericht und -nummer.",
            "email": "An diese Adresse gehen die Antworten auf E-Mails an Kunden.",
        }

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self._name = self.instance.name
        for name in ("street", "postcode", "city"):
            self.fields[name].required = True
        for kind, label in IMAGES.items():
            if getattr(self.instance, kind):
                self.fields[f"drop_{kind}"] = forms.BooleanField(
                    label=f"{label} entfernen", required=False
                )

    def before_saving(self) -> None:
        supplier = self.instance
        if self._name and self._name != supplier.name:
            supplier.former_names = [*supplier.former_names, self._name]
        for kind in IMAGES:
            if picture := self.cleaned_data[kind]:
                setattr(supplier, kind, documents.store(picture[0], picture[1], "image/png"))
            elif self.cleaned_data.get(f"drop_{kind}"):
                setattr(supplier, kind, None)


@allow(Role.READ, post=Role.ADMINISTER)
def supplier(request: HttpRequest, pk: int | None = None) -> HttpResponse:
    stored = get_object_or_404(Supplier, pk=pk) if pk else Supplier()
    return edit_page(
        request,
        SupplierForm,
        stored,
        template="pricing/supplier.html",
        title=stored.name
        or ("Neuer Versorger" if Supplier.objects.exists() else "Ihr Unternehmen"),
        lead=SupplierList.lead,
        pictures=[(kind, label) for kind, label in IMAGES.items() if getattr(stored, kind)],
        back=reverse("suppliers"),
        then=None if pk else reverse("home"),
    )


@allow(Role.READ)
def image(request: HttpRequest, pk: int, kind: str) -> HttpResponse:
    stored = get_object_or_404(Supplier, pk=pk)
    if kind not in IMAGES or not getattr(stored, kind):
        raise Http404
    return document_response(getattr(stored, kind))

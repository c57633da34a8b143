from django.urls import path

from pricing.views import (
    adjustments,
    checks,
    networks,
    rebasing,
    settings,
    sheets,
    suppliers,
    tariffs,
)
from pricing.views.checks import verify
from pricing.views.sheets import keep

urlpatterns = [
    path("tarife/", tariffs.TariffList.as_view(), name="tariffs"),
    path("tarife/fassung/<int:pk>/datei/", tariffs.version_file, name="version_file"),
    path("tarife/tarif/<slug:key>/", tariffs.tariff, name="tariff"),
    path("tarife/tarif/<slug:key>/umbasieren/<str:symbol>/", rebasing.rebase, name="rebase"),
    path("tarife/tarif/<slug:key>/einstellungen/", settings.settings, name="tariff_settings"),
    path("tarife/tarif/<slug:key>/belassen/", keep, name="keep_sheets"),
    path("anpassungen/", adjustments.AdjustmentList.as_view(), name="adjustments"),
    path("anpassungen/<int:pk>/pdf/", adjustments.draft_pdf, name="draft_pdf"),
    path("anpassungen/<int:pk>/freigeben/", adjustments.approve, name="approve"),
    path("anpassungen/<int:pk>/ermaessigen/", adjustments.amend, name="amend"),
    path("anpassungen/<int:pk>/verwerfen/", adjustments.drop_correction, name="drop_correction"),
    path("versorger/", suppliers.SupplierList.as_view(), name="suppliers"),
    path("versorger/neu/", suppliers.supplier, name="supplier_new"),
    path("versorger/<int:pk>/", suppliers.supplier, name="supplier"),
    path("versorger/<int:pk>/bild/<slug:kind>/", suppliers.image, name="supplier_image"),
    path("netze/", networks.NetworkList.as_view(), name="networks"),
    path("netze/<int:pk>/", networks.network, name="network"),
    path("netze/<int:pk>/jahr/", networks.year, name="network_year_new"),
    path("netze/<int:pk>/jahr/<int:year>/", networks.year, name="network_year"),
    path("tarife/tarif/<slug:key>/pruefung/", checks.findings, name="findings"),
    path("tarife/tarif/<slug:key>/nachrechnen/", verify, name="verify"),
    path("preisblaetter/preise/", sheets.price_export, name="price_export"),
    path("preisblaetter/<int:pk>/berichtigen/", adjustments.correct, name="correct"),
    path("preisblaetter/", sheets.SheetList.as_view(), name="sheets"),
    path("preisblaetter/<int:pk>/", sheets.sheet, name="sheet"),
    path("preisblaetter/<int:pk>/pdf/", sheets.sheet_pdf, name="sheet_pdf"),
]

from django.urls import path

from pricing.views import rebasing, sheets, tariffs

urlpatterns = [
    path("tarife/", tariffs.TariffList.as_view(), name="tariffs"),
    path("tarife/fassung/<int:pk>/datei/", tariffs.version_file, name="version_file"),
    path("tarife/tarif/<slug:key>/", tariffs.tariff, name="tariff"),
    path("tarife/tarif/<slug:key>/umbasieren/<str:symbol>/", rebasing.rebase, name="rebase"),
    path("preisblaetter/", sheets.SheetList.as_view(), name="sheets"),
    path("preisblaetter/<int:pk>/", sheets.sheet, name="sheet"),
    path("preisblaetter/<int:pk>/pdf/", sheets.sheet_pdf, name="sheet_pdf"),
]

from django.urls import path

from pricing.editor import views
from pricing.editor.saving import Purpose

_VERSION = "tarife/tarif/<slug:key>/fassung/<int:pk>/"

urlpatterns = [
    path("tarife/neu/", views.start, name="tariff_new"),
    path("tarife/neu/erfassen/", views.create, name="tariff_create"),
    path("tarife/tarif/<slug:key>/fassung/datei/", views.upload, name="version_upload"),
    path(_VERSION, views.version, name="version"),
    path(_VERSION + "bearbeiten/", views.change, {"purpose": Purpose.EDIT}, name="version_edit"),
    path(_VERSION + "neu/", views.change, {"purpose": Purpose.FOLLOW}, name="version_new"),
    path(
        _VERSION + "berichtigen/",
        views.change,
        {"purpose": Purpose.CORRECT},
        name="version_correct",
    ),
    path(_VERSION + "loeschen/", views.delete, name="version_delete"),
    path("aenderungen/<int:pk>/klausel/", views.clause, name="price_change_clause"),
]

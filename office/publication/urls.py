from django.urls import include, path

from office.publication import views

# Named like the files of the export, so that the same relative links serve both.
_public = [
    path("", views.overview, name="public_prices"),
    path("index.html", views.overview),
    path("abschluss-<int:year>.html", views.overview, name="public_signing_year"),
    path("preisblatt-<int:number>.html", views.sheet, name="public_sheet"),
    path("preisblatt-<int:number>.pdf", views.sheet_pdf, name="public_sheet_pdf"),
    path("rechner.html", views.calculator, name="public_calculator"),
]

urlpatterns = [
    path("tarife/tarif/<slug:key>/veroeffentlichung/", views.manage, name="publication"),
    path("tarife/tarif/<slug:key>/veroeffentlichung/zip/", views.export, name="publication_export"),
    path("preise/<slug:key>/", include(_public)),
]

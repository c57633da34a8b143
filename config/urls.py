from django.urls import include, path

urlpatterns = [
    path("", include("office.urls")),
    path("", include("billing.urls")),
    path("", include("billing.quotes.urls")),
    path("", include("contracts.urls")),
    path("", include("contracts.meters.urls")),
    path("", include("contracts.letters.urls")),
    path("", include("pricing.urls")),
    path("", include("pricing.changes.urls")),
    path("", include("pricing.editor.urls")),
]

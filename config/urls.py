from django.urls import include, path

urlpatterns = [
    path("", include("office.urls")),
    path("", include("pricing.urls")),
]

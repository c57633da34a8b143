from django.urls import path

from office.forecast import views

urlpatterns = [
    path("tarife/tarif/<slug:key>/prognose/", views.forecast, name="forecast"),
    path("tarife/tarif/<slug:key>/szenario/", views.scenario, name="scenario"),
    path("tarife/tarif/<slug:key>/geplante-klausel/", views.plan, name="plan"),
]

from django.urls import path

from contracts.meters.views import circumstances, lists, meters, readings
from contracts.meters.views.readings import preview, upload

urlpatterns = [
    path("zaehler/", lists.ReadingList.as_view(), name="readings"),
    path("zaehler/ableseliste/", lists.reading_round, name="reading_round"),
    path("zaehler/erfassen/", readings.find, name="reading_find"),
    path("zaehler/import/", upload, name="reading_import"),
    path("zaehler/import/<int:pk>/", preview, name="reading_import_preview"),
    path("vertraege/<int:pk>/zaehler/", meters.install, name="meter_new"),
    path("zaehler/<int:pk>/", meters.meter, name="meter"),
    path("zaehler/<int:pk>/bearbeiten/", meters.edit, name="meter_edit"),
    path("zaehler/<int:pk>/wechsel/", meters.exchange, name="meter_exchange"),
    path("zaehler/<int:pk>/loeschen/", meters.delete, name="meter_delete"),
    path("zaehler/<int:pk>/stand/", readings.new, name="reading_new"),
    path("zaehler/stand/<int:pk>/", readings.mend, name="reading_mend"),
    path("zaehler/stand/<int:pk>/loeschen/", readings.delete, name="reading_delete"),
    path("vertraege/<int:pk>/ruecklauf/", circumstances.decide, name="surcharge_decide"),
    path("ruecklauf/<int:pk>/zuruecknehmen/", circumstances.take_back, name="surcharge_take_back"),
    path(
        "vertraege/<int:pk>/unterbrechung/",
        circumstances.interrupt_contract,
        name="contract_interruption",
    ),
    path(
        "unterbrechungen/tarif/<int:pk>/",
        circumstances.interrupt_tariff,
        name="tariff_interruption",
    ),
    path(
        "unterbrechungen/<int:pk>/loeschen/",
        circumstances.delete_interruption,
        name="interruption_delete",
    ),
]

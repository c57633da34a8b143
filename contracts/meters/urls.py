from django.urls import path

from contracts.meters.views import lists, meters, readings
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
]

from django.urls import path

from billing.views import bills, charges, corrections, instalments, runs, unbilled

urlpatterns = [
    path("rechnungen/", bills.BillList.as_view(), name="bills"),
    path("rechnungen/<int:pk>/", bills.bill, name="bill"),
    path("rechnungen/<int:pk>/pdf/", bills.bill_pdf, name="bill_pdf"),
    path("rechnungen/<int:pk>/stornieren/", bills.cancel, name="cancel_bill"),
    path("rechnungen/vertrag/<int:pk>/entgelt/", charges.charge, name="contract_charge"),
    path("rechnungen/vertrag/<int:pk>/gebuehr/", charges.fee, name="contract_fee"),
    path("abrechnung/", runs.RunList.as_view(), name="bill_runs"),
    path("abrechnung/neu/", runs.new, name="new_bill_run"),
    path("abrechnung/<int:pk>/", runs.RunPage.as_view(), name="bill_run"),
    path("abrechnung/<int:pk>/vorschau/", runs.preview, name="preview_bill_run"),
    path("abrechnung/<int:pk>/ausstellen/<int:seen>/", runs.issue, name="issue_bill_run"),
    path("abrechnung/<int:pk>/verwerfen/", runs.discard, name="discard_bill_run"),
    path("abrechnung/offen/", unbilled.UnbilledList.as_view(), name="unbilled"),
    path("abrechnung/offen/<int:pk>/", unbilled.waive, name="waive_unbilled"),
    path("abrechnung/verbrauch/<int:pk>/<int:kwh>/", runs.confirm, name="confirm_consumption"),
    path("korrekturen/", corrections.PendingList.as_view(), name="corrections"),
    path("korrekturen/nachrechnen/", corrections.check_all, name="check_bills"),
    path("korrekturen/ausstellen/<int:up_to>/", corrections.issue_all, name="issue_corrections"),
    path("korrekturen/rechnung/<int:pk>/", corrections.correction, name="correction"),
    path("abschlaege/", instalments.InstalmentList.as_view(), name="instalments"),
    path("abschlaege/import/", instalments.upload, name="import_instalments"),
    path("abschlaege/import/<int:pk>/", instalments.preview, name="instalment_import_preview"),
    path("abschlaege/vertrag/<int:pk>/", instalments.of_contract, name="contract_instalments"),
]

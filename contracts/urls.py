from django.urls import path

from contracts.views import contracts, customers, imports, lists

urlpatterns = [
    path("vertraege/", lists.ContractList.as_view(), name="contracts"),
    path("vertraege/neu/", contracts.new, name="contract_new"),
    path("vertraege/<int:pk>/", contracts.contract, name="contract"),
    path("vertraege/<int:pk>/bearbeiten/", contracts.edit, name="contract_edit"),
    path("vertraege/<int:pk>/loeschen/", contracts.delete, name="contract_delete"),
    path("vertraege/<int:pk>/leistung/", contracts.capacity, name="contract_capacity"),
    path(
        "vertraege/leistung/<int:pk>/zurueck/", contracts.capacity_removal, name="capacity_removal"
    ),
    path("vertraege/import/", imports.upload, name="contract_import"),
    path("vertraege/import/vorlage/", imports.template, name="contract_import_template"),
    path("vertraege/import/<int:pk>/spalten/", imports.columns, name="contract_import_columns"),
    path("vertraege/import/<int:pk>/", imports.preview, name="contract_import_preview"),
    path("kunden/", lists.CustomerList.as_view(), name="customers"),
    path("kunden/neu/", customers.new, name="customer_new"),
    path("kunden/<int:pk>/", customers.customer, name="customer"),
    path("kunden/<int:pk>/bearbeiten/", customers.edit, name="customer_edit"),
    path("kunden/<int:pk>/umzug/", customers.move, name="customer_move"),
    path("kunden/<int:pk>/loeschen/", customers.delete, name="customer_delete"),
]

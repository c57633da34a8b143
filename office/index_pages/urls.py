from django.urls import path

from office.index_pages import (
    cost_import,
    genesis,
    imports,
    lookup,
    missing,
    own_costs,
    rates,
    series,
    series_list,
    withdrawals,
)

urlpatterns = [
    path("indexreihen/", series_list.SeriesList.as_view(), name="series_list"),
    path("tarife/tarif/<slug:key>/was-fehlt/", missing.missing, name="missing"),
    path("indexreihen/suche/", lookup.suggest, name="series_suggest"),
    path("indexreihen/neu/", series.new_series, name="series_new"),
    path("indexreihen/<int:pk>/", series.series, name="series"),
    path("indexreihen/<int:pk>/bearbeiten/", series.edit_series, name="series_edit"),
    path("indexreihen/<int:pk>/wert/", series.enter_value, name="series_value"),
    path("indexreihen/<int:pk>/zuruecknehmen/", withdrawals.withdraw_value, name="series_withdraw"),
    path("indeximporte/", imports.DeliveryList.as_view(), name="deliveries"),
    path("indeximporte/neu/", imports.index_import, name="index_import"),
    path("indeximporte/<int:pk>/", imports.delivery, name="delivery"),
    path("indeximporte/<int:pk>/verwerfen/", imports.discard, name="delivery_discard"),
    path(
        "indeximporte/<int:pk>/zuruecknehmen/",
        withdrawals.withdraw_delivery,
        name="delivery_withdraw",
    ),
    path("indeximporte/<int:pk>/datei/", imports.source_file, name="delivery_file"),
    path("saetze/", rates.rates, name="rates"),
    path("saetze/<slug:key>/neu/", rates.add_rate, name="rate_add"),
    path("saetze/<slug:key>/beenden/", rates.end_rate, name="rate_end"),
    path("echtkosten/", own_costs.CostIndexList.as_view(), name="own_costs"),
    path("echtkosten/neu/", own_costs.new_index, name="cost_index_new"),
    path("echtkosten/<int:pk>/", own_costs.cost_index, name="cost_index"),
    path("echtkosten/<int:pk>/lieferung/", own_costs.add_entry, name="cost_entry_new"),
    path("echtkosten/<int:pk>/import/", cost_import.import_entries, name="cost_import"),
    path("echtkosten/<int:pk>/<int:year>/", own_costs.cost_year, name="cost_year"),
    path(
        "echtkosten/<int:pk>/<int:year>/bestaetigung/",
        own_costs.attach_confirmation,
        name="cost_confirm",
    ),
    path("echtkosten/lieferungen/<int:pk>/", own_costs.edit_entry, name="cost_entry"),
    path(
        "echtkosten/bestaetigungen/<int:pk>/", own_costs.confirmation_file, name="cost_confirmation"
    ),
    path("genesis/", genesis.genesis, name="genesis"),
    path("genesis/anfrage/", genesis.edit_request, name="genesis_request"),
]

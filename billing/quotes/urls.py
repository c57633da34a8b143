from django.urls import path

from billing.quotes import table_views, views

urlpatterns = [
    path("angebote/", views.QuoteList.as_view(), name="quotes"),
    path("angebote/neu/", views.new, name="quote_new"),
    path("angebote/<int:pk>/", views.quote, name="quote"),
    path("angebote/<int:pk>/pdf/", views.pdf, name="quote_pdf"),
    path("angebote/<int:pk>/vorlage/", views.new, name="quote_copy"),
    path("angebote/preise/", table_views.overview, name="connection_rates"),
    path("angebote/preise/netz/<int:pk>/", table_views.new, name="connection_rates_new"),
    path("angebote/preise/<int:pk>/", table_views.table, name="connection_rate_table"),
    path("angebote/preise/<int:pk>/bearbeiten/", table_views.edit, name="connection_rates_edit"),
    path("angebote/preise/<int:pk>/loeschen/", table_views.delete, name="connection_rates_delete"),
]

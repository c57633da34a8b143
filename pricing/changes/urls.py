from django.urls import path

from pricing.changes import base_price_views, entry_views, notice_views, views

_ONE = "aenderungen/<int:pk>/"

urlpatterns = [
    path("aenderungen/", views.ChangeList.as_view(), name="price_changes"),
    path("aenderungen/neu/", entry_views.tariffs, name="price_change_tariffs"),
    path("aenderungen/neu/<slug:key>/", entry_views.start, name="price_change_start"),
    path("aenderungen/neu/<slug:key>/<slug:action>/", entry_views.create, name="price_change_new"),
    path(_ONE, views.page, name="price_change"),
    path(_ONE + "bearbeiten/", entry_views.edit, name="price_change_edit"),
    path(_ONE + "verwerfen/", entry_views.drop, name="price_change_drop"),
    path(_ONE + "beschliessen/", views.enact, name="price_change_enact"),
    path(_ONE + "bekanntgabe/", views.notice_pdf, name="price_change_notice"),
    path(_ONE + "mitteilung/", views.message_pdf, name="price_change_message"),
    path("preisblaetter/<int:pk>/bekanntgabe/", notice_views.page, name="formula_notice"),
    path("preisblaetter/<int:pk>/bekanntgabe/pdf/", notice_views.pdf, name="formula_notice_pdf"),
    path(
        "tarife/tarif/<slug:key>/basispreise/<int:year>/",
        base_price_views.enter,
        name="base_prices",
    ),
    *(
        path(_ONE + part, entry_views.attest, {"evidence": name}, name=f"price_change_{name}")
        for part, name in (
            ("pruefung/", "review"),
            ("textform/", "text_form"),
            ("erschienen/", "appearance"),
        )
    ),
]

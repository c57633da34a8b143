from decimal import Decimal
from fractions import Fraction

from django.urls import reverse

from common.roles import Role
from pricing.models import Network
from tests.support import store_tariff


def test_the_degree_days_are_editable(client_as):
    url, client = store_tariff().network.get_absolute_url(), client_as(Role.EDIT)
    for wrong in ("1; 2", "1/0;" * 12, "0;" * 12):
        assert client.post(url, {"degree_days": wrong}).context["form"].errors["degree_days"]
    client.post(url, {"degree_days": "40/3; 12,5;" + " 100" * 10})
    assert Network.objects.get().profile[:3] == (Fraction(40, 3), Fraction(25, 2), 100)


def test_a_year_s_figures_are_checked_and_kept_once(client_as):
    network, client = store_tariff().network, client_as(Role.EDIT)
    url = reverse("network_year_new", args=[network.pk])
    data = {"year": 2025, "fed_in_mwh": "1.200,5", "losses_mwh": "150"}
    errors = client.post(url, data | {"losses_mwh": "1300", "renewable_percent": "101"})
    assert set(errors.context["form"].errors) == {"losses_mwh", "renewable_percent"}
    client.post(url, data)
    assert network.years.get().fed_in_mwh == Decimal("1200.5")
    assert "schon Kennzahlen" in client.post(url, data).text
    assert network.name in client.get(reverse("networks"), {"supplier": network.supplier_id}).text

from datetime import date

import pytest

from billing.quotes.examples import add_examples
from pricing.models import Network, Supplier


@pytest.fixture
def network(db):
    """With the example rates from 2020 on."""
    supplier = Supplier.objects.create(
        name="Beispielwerke GmbH", street="Musterweg 1", postcode="01234", city="Beispielstadt"
    )
    network = Network.objects.create(supplier=supplier, name="Beispielnetz")
    add_examples(date(2020, 3, 1))
    return network

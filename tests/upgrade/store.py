"""Stores a small installation of this release, which every later release must open whole.

python -m tests.upgrade.store VERSION

Run it once for each release, and never again for that version.
"""

import gzip
import sys
from datetime import date
from uuid import uuid4

from tests.upgrade.stored import storing


def fill():
    from billing.corrections import cancelling, correcting
    from billing.quotes import examples, issuing
    from billing.quotes.models import Quote
    from common.background import jobs
    from common.roles import Role
    from contracts.letters.writing import start_letters
    from indices.models import Delivery
    from indices.storing import withdrawing
    from pricing.adjustments.drafting import prepare
    from tests.billing.corrections.test_corrections import revise_july
    from tests.billing.quotes.test_quotes import ENTRIES, GROSS_CENTS
    from tests.billing.steps import TODAY, bill_year, equip, metered, pay
    from tests.pricing.changes.steps import enacted, ruled_tariff
    from tests.support import approved_on, make_user, series, store_series

    make_user(Role.ADMINISTER)
    tariff = equip(ruled_tariff())
    household, business = metered(tariff), metered(tariff, business=True)
    approved_on(tariff, "2025-01-01")
    jobs.run_here(start_letters(approved_on(tariff, "2025-07-01"), "test", date(2025, 6, 20)))
    pay(household, "2025-03-15", "1190.00")
    bill = bill_year(household)
    e_invoice = bill_year(business)
    revise_july(tariff, 100)
    correcting.issue_correction(bill, "test", TODAY)
    cancelling.cancel(e_invoice, "Beispiel", "test", TODAY)
    store_series(series("irrtum", 2021, "2025-01", 100))
    mistake = Delivery.objects.latest("pk")
    withdrawing.withdraw(mistake, "Beispiel", withdrawing.plan_for(mistake).fingerprint, "test")
    enacted(tariff, today=TODAY)
    examples.add_examples(TODAY)
    quote = Quote(network=tariff.network, token=uuid4(), **ENTRIES)
    issuing.issue(quote, GROSS_CENTS, "test", TODAY)
    prepare(tariff, TODAY)


def main(version):
    with storing(version) as target:
        from pricing import examples

        fill()
        tariffs = "\n---\n".join(map(examples.example_text, examples.KEYS))
        (target / "tariffs.yaml.gz").write_bytes(gzip.compress(tariffs.encode()))


if __name__ == "__main__":
    main(sys.argv[1])

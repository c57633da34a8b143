"""What a clerk does between a mistake and its correction."""

from common.background import jobs
from contracts.letters import owed, writing
from contracts.models import Contract
from contracts.models.changes import touch
from contracts.post import dispatch
from office.overview.agenda import tasks
from tests.billing.steps import TODAY, equip, post_all
from tests.pricing.sheet.reading import pdf_text
from tests.support import TARIFF, approved_on, ready_tariff, store_tariff


def priced_2025():
    """A tariff at 105 €/MWh from January and 110 €/MWh from July, ready for billing."""
    tariff = equip(ready_tariff())
    for day in ("2025-01-01", "2025-07-01"):
        approved_on(tariff, day)
    return tariff


def twice_as_dear():
    text = TARIFF.replace("key: beispiel", "key: zweiter").replace("base: 100.00", "base: 200.00")
    other = store_tariff(text.replace("name: Beispielnetz", "name: Zweiter"))
    return other, [approved_on(other, day) for day in ("2025-01-01", "2025-07-01")]


def write(sheet, day=TODAY):
    job = jobs.run_here(writing.start_letters(sheet, "test", day))
    assert job.state == "done", job.message


def tell_all(tariff):
    for one in owed.awaiting_letters(tariff, TODAY):
        write(one.sheet)
    post_all()


def last_letter(contract):
    """Returns the first page of the newest price letter."""
    letter = contract.letters.filter(bill=None).last()
    return pdf_text(dispatch.letter_pdf(letter), "-raw").partition("\f")[0]


def change(contract, **fields):
    Contract.objects.filter(pk=contract.pk).update(**fields)
    touch([contract.pk])
    contract.refresh_from_db()


def todo(day=TODAY):
    return [task.text for task in tasks(day)]

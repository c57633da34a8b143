"""Fills the records that replace the watermarks, from what release 0.1.0 stored."""

import json
from typing import Any

from django.db import migrations
from django.db.models import F, Q

BATCH = 2000


def note_what_was_told(apps: Any, editor: Any) -> None:
    letters = apps.get_model("letters", "Letter").objects
    told = apps.get_model("letters", "Told")
    announced = letters.filter(mailing__sheet__isnull=False).exclude(state="failed")
    rows = [
        told(letter_id=letter, sheet_id=sheet, way="announced")
        for letter, sheet in announced.values_list("pk", "mailing__sheet")
    ]
    told.objects.bulk_create(rows, BATCH)
    bills = apps.get_model("billing", "Bill").objects.values_list("letter", "text")
    rows = [
        told(letter_id=letter, sheet_id=sheet, way="used" if content["fee"] else "charged")
        for letter, content in ((pk, json.loads(text)) for pk, text in bills.iterator(BATCH))
        for sheet in content["sheets"]
    ]
    told.objects.bulk_create(rows, BATCH)

    # Nobody noted which print files were fetched, so any of them may have been.
    letters.filter(state="to_post").update(printed=True)
    wrong = announced.filter(
        Q(mailing__sheet__adjustment__state="superseded")
        | Q(contract__ends_on__lt=F("mailing__sheet__adjustment__date"))
        | ~Q(customer=F("contract__customer"))
    )
    reason = "Preisblatt oder Vertrag haben sich seit dem Schreiben geändert."
    wrong.filter(state="to_post").update(held=reason, is_wrong=True)
    wrong.filter(state__in=("to_mail", "rejected")).update(state="overtaken", note=reason)


def check_everything_once(apps: Any, editor: Any) -> None:
    """A check that was dismissed left no trace of what it had not reached."""
    change = apps.get_model("meters", "Change")
    contracts = apps.get_model("contracts", "Contract").objects.values_list("pk", flat=True)
    change.objects.bulk_create((change(contract_id=pk) for pk in contracts), BATCH)


class Migration(migrations.Migration):
    dependencies = [
        ("billing", "0004_unbilled"),
        ("letters", "0003_what_customers_were_told"),
        ("meters", "0002_check_since"),
    ]

    operations = [
        migrations.RunPython(note_what_was_told, migrations.RunPython.noop),
        migrations.RunPython(check_everything_once, migrations.RunPython.noop),
    ]

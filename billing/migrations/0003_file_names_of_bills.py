from typing import Any

from django.db import migrations
from django.db.models import OuterRef, Subquery, Value
from django.db.models.functions import Concat


def name_files(apps: Any, editor: Any) -> None:
    """A mail that still waits gets its attachment's name from its letter."""
    bills = apps.get_model("billing", "Bill").objects.filter(letter=OuterRef("pk"))
    name = Concat(Value("rechnung-"), Subquery(bills.values("number")), Value(".pdf"))
    apps.get_model("letters", "Letter").objects.filter(bill__isnull=False).update(file_name=name)


class Migration(migrations.Migration):
    dependencies = [
        ("billing", "0002_frozen_rows"),
        ("letters", "0002_file_name_of_a_letter"),
    ]

    operations = [migrations.RunPython(name_files, migrations.RunPython.noop)]

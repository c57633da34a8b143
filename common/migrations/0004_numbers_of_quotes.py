from typing import Any

from django.db import migrations


def count_quotes(apps: Any, _: Any) -> None:
    """Until now, only the log remembered the numbers of erased quotes."""
    entries = apps.get_model("common", "AuditEntry").objects
    logged = entries.filter(kind="quotes.quote", action="erstellt", subject__contains="A-")
    last: dict[str, int] = {}
    for subject in logged.values_list("subject", flat=True):
        _, year, serial = subject.split("-")
        last[year] = max(last.get(year, 0), int(serial))
    for year, serial in last.items():
        apps.get_model("common", "GivenNumber").objects.update_or_create(
            kind="quote", owner=year, defaults={"last": serial}
        )


class Migration(migrations.Migration):
    dependencies = [("common", "0003_folder_numbers_and_lost_documents")]
    operations = [migrations.RunPython(count_quotes, migrations.RunPython.noop)]

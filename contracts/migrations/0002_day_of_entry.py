from django.db import migrations, models

import contracts.models.contracts


class Migration(migrations.Migration):
    dependencies = [
        ("contracts", "0001_initial"),
    ]

    operations = [
        migrations.AddField(
            model_name="contract",
            name="entered_on",
            field=models.DateField(default=contracts.models.contracts.entry_day, editable=False),
        ),
    ]

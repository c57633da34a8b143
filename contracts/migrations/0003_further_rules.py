from django.db import migrations, models

import common.fields


class Migration(migrations.Migration):
    dependencies = [
        ("contracts", "0002_day_of_entry"),
    ]

    operations = [
        migrations.AddField(
            model_name="capacity",
            name="flow",
            field=common.fields.ExactField(
                blank=True, max_length=48, null=True, verbose_name="Volumenstrom l/h"
            ),
        ),
        migrations.AddField(
            model_name="capacity",
            name="quantities",
            field=models.JSONField(blank=True, default=dict, verbose_name="Mengen"),
        ),
        migrations.AddField(
            model_name="capacity",
            name="return_temp",
            field=common.fields.ExactField(
                blank=True,
                max_length=48,
                null=True,
                verbose_name="Vereinbarte Rücklauftemperatur °C",
            ),
        ),
    ]

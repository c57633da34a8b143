import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("billing", "0003_file_names_of_bills"),
        ("contracts", "0002_day_of_entry"),
    ]

    operations = [
        migrations.CreateModel(
            name="Unbilled",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("first", models.DateField(verbose_name="Von")),
                ("last", models.DateField(verbose_name="Bis")),
                ("waived", models.TextField(blank=True, verbose_name="Nicht abzurechnen, weil")),
                (
                    "contract",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to="contracts.contract",
                    ),
                ),
                (
                    "run",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to="billing.run",
                    ),
                ),
            ],
            options={
                "ordering": ["id"],
            },
        ),
    ]

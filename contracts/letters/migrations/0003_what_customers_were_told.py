import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("contracts", "0002_day_of_entry"),
        ("letters", "0002_file_name_of_a_letter"),
        ("pricing", "0004_version_network"),
    ]

    operations = [
        migrations.CreateModel(
            name="Told",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "way",
                    models.CharField(
                        choices=[
                            ("announced", "Announced"),
                            ("charged", "Charged"),
                            ("compared", "Compared"),
                            ("used", "Used"),
                        ],
                        max_length=10,
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Waiver",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
            ],
        ),
        migrations.RemoveConstraint(
            model_name="letter",
            name="one_letter_per_contract",
        ),
        migrations.AddField(
            model_name="letter",
            name="fingerprint",
            field=models.CharField(blank=True, max_length=64),
        ),
        migrations.AddField(
            model_name="letter",
            name="held",
            field=models.CharField(blank=True, max_length=300),
        ),
        migrations.AddField(
            model_name="letter",
            name="is_wrong",
            field=models.BooleanField(default=False),
        ),
        migrations.AddField(
            model_name="letter",
            name="printed",
            field=models.BooleanField(default=False),
        ),
        migrations.AlterField(
            model_name="letter",
            name="state",
            field=models.CharField(
                choices=[
                    ("failed", "nicht erstellt"),
                    ("to_post", "zu drucken"),
                    ("to_mail", "zu senden"),
                    ("sending", "wird gesendet"),
                    ("rejected", "abgelehnt"),
                    ("unknown", "Verbleib unklar"),
                    ("sent", "versandt"),
                    ("withheld", "zurückgehalten"),
                    ("overtaken", "überholt"),
                ],
                max_length=10,
                verbose_name="Status",
            ),
        ),
        migrations.AddConstraint(
            model_name="letter",
            constraint=models.UniqueConstraint(
                condition=models.Q(("state", "overtaken"), _negated=True),
                fields=("mailing", "contract", "customer"),
                name="one_letter_per_customer",
            ),
        ),
        migrations.AddField(
            model_name="told",
            name="letter",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE,
                related_name="told",
                to="letters.letter",
            ),
        ),
        migrations.AddField(
            model_name="told",
            name="sheet",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="pricing.pricesheet",
            ),
        ),
        migrations.AddField(
            model_name="waiver",
            name="contract",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE,
                related_name="+",
                to="contracts.contract",
            ),
        ),
        migrations.AddField(
            model_name="waiver",
            name="customer",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE,
                related_name="+",
                to="contracts.customer",
            ),
        ),
        migrations.AddField(
            model_name="waiver",
            name="sheet",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE,
                related_name="+",
                to="pricing.pricesheet",
            ),
        ),
    ]

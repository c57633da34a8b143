import django.db.models.deletion
import django.utils.timezone
from django.db import migrations, models

import common.fields


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("common", "0002_frozen_rows"),
        ("contracts", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="Change",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("at", models.DateTimeField(db_index=True, default=django.utils.timezone.now)),
                (
                    "contract",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="meter_changes",
                        to="contracts.contract",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Meter",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("revision", models.PositiveIntegerField(default=0, editable=False)),
                (
                    "number",
                    models.CharField(db_index=True, max_length=40, verbose_name="Zählernummer"),
                ),
                (
                    "unit",
                    models.CharField(
                        choices=[("kWh", "kWh"), ("MWh", "MWh"), ("m³", "m³ (Warmwasser)")],
                        default="kWh",
                        max_length=3,
                        verbose_name="Einheit",
                    ),
                ),
                ("installed_on", models.DateField(verbose_name="Eingebaut am")),
                (
                    "removed_on",
                    models.DateField(blank=True, null=True, verbose_name="Ausgebaut am"),
                ),
                (
                    "contract",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="meters",
                        to="contracts.contract",
                    ),
                ),
            ],
            options={
                "ordering": ["installed_on", "id"],
            },
        ),
        migrations.CreateModel(
            name="Reading",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("day", models.DateField(verbose_name="Datum")),
                ("value", common.fields.ExactField(max_length=48, verbose_name="Zählerstand")),
                ("estimated", models.BooleanField(default=False, verbose_name="geschätzt")),
                (
                    "return_temperature",
                    common.fields.ExactField(
                        blank=True, max_length=48, null=True, verbose_name="Rücklauftemperatur"
                    ),
                ),
                ("entered_by", models.CharField(max_length=200, verbose_name="Erfasst von")),
                (
                    "entered_at",
                    models.DateTimeField(
                        default=django.utils.timezone.now, verbose_name="Erfasst am"
                    ),
                ),
                (
                    "meter",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="readings",
                        to="meters.meter",
                    ),
                ),
            ],
            options={
                "ordering": ["day"],
            },
        ),
        migrations.CreateModel(
            name="ReadingImport",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("preview", models.JSONField(null=True)),
                ("outcome", models.TextField(blank=True)),
                (
                    "document",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="common.document",
                    ),
                ),
                (
                    "job",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to="common.job",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.AddConstraint(
            model_name="meter",
            constraint=models.UniqueConstraint(
                fields=("contract", "number"), name="one_meter_per_number"
            ),
        ),
        migrations.AddConstraint(
            model_name="meter",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("removed_on", None),
                    ("removed_on__gte", models.F("installed_on")),
                    _connector="OR",
                ),
                name="meter_removed_after_installation",
            ),
        ),
        migrations.AddIndex(
            model_name="reading",
            index=models.Index(fields=["day", "id"], name="meters_read_day_95eeb4_idx"),
        ),
        migrations.AddConstraint(
            model_name="reading",
            constraint=models.UniqueConstraint(fields=("meter", "day"), name="one_reading_per_day"),
        ),
        migrations.AddConstraint(
            model_name="reading",
            constraint=models.CheckConstraint(
                condition=models.Q(("value__startswith", "-"), _negated=True),
                name="reading_not_negative",
            ),
        ),
    ]

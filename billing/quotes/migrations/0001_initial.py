import django.db.models.deletion
from django.db import migrations, models

import common.fields


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("common", "0002_frozen_rows"),
        ("pricing", "0002_frozen_rows"),
    ]

    operations = [
        migrations.CreateModel(
            name="Quote",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("number", models.CharField(max_length=20, unique=True, verbose_name="Angebot")),
                ("token", models.UUIDField(unique=True)),
                ("issued_on", models.DateField(verbose_name="Datum")),
                ("issued_by", models.CharField(max_length=200)),
                ("valid_until", models.DateField(verbose_name="Gültig bis")),
                ("name", models.CharField(max_length=200, verbose_name="Name")),
                ("street", models.CharField(max_length=200, verbose_name="Straße und Hausnummer")),
                ("postcode", models.CharField(max_length=10, verbose_name="PLZ")),
                ("city", models.CharField(max_length=100, verbose_name="Ort")),
                (
                    "building",
                    models.CharField(
                        blank=True, max_length=150, verbose_name="Anzuschließendes Gebäude"
                    ),
                ),
                (
                    "area",
                    models.CharField(
                        choices=[("new", "Neubaugebiet"), ("existing", "Bestandsgebiet")],
                        max_length=10,
                        verbose_name="Gebiet",
                    ),
                ),
                (
                    "kw",
                    common.fields.ExactField(max_length=48, verbose_name="Anschlussleistung in kW"),
                ),
                (
                    "metres",
                    common.fields.ExactField(max_length=48, verbose_name="Länge der Leitung in m"),
                ),
                (
                    "commissionings",
                    models.PositiveSmallIntegerField(verbose_name="Inbetriebsetzungen"),
                ),
                (
                    "remark",
                    models.TextField(
                        blank=True, max_length=2000, verbose_name="Bemerkung im Angebot"
                    ),
                ),
                ("rates_from", models.DateField()),
                ("result", models.JSONField()),
                ("gross_cents", models.BigIntegerField()),
                ("example", models.BooleanField(default=False)),
                ("search_text", models.TextField()),
                (
                    "document",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="common.document",
                    ),
                ),
                (
                    "network",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="quotes",
                        to="pricing.network",
                        verbose_name="Netz",
                    ),
                ),
            ],
            options={
                "ordering": ["-id"],
            },
        ),
        migrations.CreateModel(
            name="RateTable",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("revision", models.PositiveIntegerField(default=0, editable=False)),
                ("valid_from", models.DateField(verbose_name="Gültig ab")),
                ("content", models.JSONField(default=dict)),
                ("example", models.BooleanField(default=False, verbose_name="Beispielwerte")),
                (
                    "network",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="connection_rates",
                        to="pricing.network",
                    ),
                ),
            ],
            options={
                "ordering": ["-valid_from"],
                "constraints": [
                    models.UniqueConstraint(
                        fields=("network", "valid_from"), name="one_rate_table_per_day"
                    )
                ],
            },
        ),
    ]

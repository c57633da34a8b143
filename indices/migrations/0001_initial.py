import django.db.models.deletion
import django.utils.timezone
from django.db import migrations, models

import common.fields


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("common", "0002_frozen_rows"),
    ]

    operations = [
        migrations.CreateModel(
            name="CostIndex",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
            ],
            options={
                "ordering": ["series__name"],
            },
        ),
        migrations.CreateModel(
            name="CostEntry",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("revision", models.PositiveIntegerField(default=0, editable=False)),
                ("day", models.DateField(verbose_name="Datum")),
                ("cost", common.fields.ExactField(max_length=48, verbose_name="Kosten in €")),
                ("mwh", common.fields.ExactField(max_length=48, verbose_name="Menge in MWh")),
                ("voucher", models.CharField(blank=True, max_length=200, verbose_name="Beleg")),
                (
                    "index",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="entries",
                        to="indices.costindex",
                    ),
                ),
            ],
            options={
                "ordering": ["day", "id"],
            },
        ),
        migrations.CreateModel(
            name="CostStatement",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("year", models.PositiveSmallIntegerField()),
                ("value", common.fields.ExactField(max_length=48)),
                ("fingerprint", models.CharField(max_length=64)),
                ("stored_by", models.CharField(max_length=200)),
                ("stored_at", models.DateTimeField(default=django.utils.timezone.now)),
                (
                    "document",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="common.document",
                    ),
                ),
                (
                    "index",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="statements",
                        to="indices.costindex",
                    ),
                ),
            ],
            options={
                "ordering": ["-id"],
            },
        ),
        migrations.CreateModel(
            name="Delivery",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("file", "Datei"),
                            ("genesis", "GENESIS-Abruf"),
                            ("manual", "Eingabe"),
                            ("own_costs", "Echtkosten"),
                            ("demo", "Demo"),
                            ("withdrawal", "Rücknahme"),
                        ],
                        max_length=10,
                        verbose_name="Art",
                    ),
                ),
                ("name", models.CharField(max_length=500, verbose_name="Quelle")),
                ("hints", models.JSONField(default=dict)),
                ("layout", models.CharField(blank=True, max_length=200, verbose_name="Aufbau")),
                ("as_of", models.DateField(null=True, verbose_name="Stand")),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("waiting", "zu prüfen"),
                            ("done", "übernommen"),
                            ("unchanged", "nichts Neues"),
                            ("discarded", "verworfen"),
                            ("withdrawn", "zurückgenommen"),
                        ],
                        default="waiting",
                        max_length=10,
                        verbose_name="Status",
                    ),
                ),
                ("summary", models.CharField(blank=True, max_length=200, verbose_name="Ergebnis")),
                ("stored_by", models.CharField(max_length=200, verbose_name="Von")),
                (
                    "stored_at",
                    models.DateTimeField(default=django.utils.timezone.now, verbose_name="Am"),
                ),
                (
                    "document",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="common.document",
                    ),
                ),
                (
                    "undoes",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="withdrawals",
                        to="indices.delivery",
                    ),
                ),
            ],
            options={
                "ordering": ["-id"],
            },
        ),
        migrations.CreateModel(
            name="GenesisRequest",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("revision", models.PositiveIntegerField(default=0, editable=False)),
                ("reference", models.CharField(max_length=300, unique=True)),
                ("table", models.CharField(max_length=20, verbose_name="Tabelle")),
                ("variable", models.CharField(blank=True, max_length=20, verbose_name="Merkmal")),
                ("key", models.CharField(blank=True, max_length=200, verbose_name="Schlüssel")),
                ("measure", models.CharField(blank=True, max_length=200, verbose_name="Messgröße")),
                ("active", models.BooleanField(default=True, verbose_name="Diese Reihe abrufen")),
                ("fetched_at", models.DateTimeField(null=True)),
                ("outcome", models.TextField(blank=True)),
                ("failed", models.BooleanField(default=False)),
                (
                    "held",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="indices.delivery",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Rate",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "key",
                    models.CharField(
                        choices=[
                            ("vat_standard", "Umsatzsteuer, Regelsatz"),
                            ("vat_heat", "Umsatzsteuer auf Wärme"),
                            ("behg", "Nationaler CO₂-Preis"),
                            ("gas_storage_levy", "Gasspeicherumlage"),
                            ("balancing_slp", "Bilanzierungsumlage SLP"),
                            ("balancing_rlm", "Bilanzierungsumlage RLM"),
                        ],
                        max_length=30,
                        verbose_name="Reihe",
                    ),
                ),
                ("first", models.DateField(verbose_name="Gilt ab")),
                ("last", models.DateField(blank=True, null=True, verbose_name="Gilt bis")),
                (
                    "value",
                    common.fields.ExactField(
                        blank=True, max_length=48, null=True, verbose_name="Wert"
                    ),
                ),
                ("source", models.CharField(max_length=200, verbose_name="Quelle")),
                ("example", models.BooleanField(default=False)),
                ("stored_by", models.CharField(max_length=200, verbose_name="Von")),
                (
                    "stored_at",
                    models.DateTimeField(default=django.utils.timezone.now, verbose_name="Am"),
                ),
            ],
            options={
                "ordering": ["id"],
                "constraints": [
                    models.CheckConstraint(
                        condition=models.Q(
                            ("last", None), ("last__gte", models.F("first")), _connector="OR"
                        ),
                        name="rate_ends_after_start",
                    )
                ],
            },
        ),
        migrations.CreateModel(
            name="Series",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("revision", models.PositiveIntegerField(default=0, editable=False)),
                ("identity", models.CharField(max_length=300)),
                ("family", models.CharField(db_index=True, max_length=200)),
                ("name", models.CharField(max_length=300, verbose_name="Reihe")),
                ("statistic", models.CharField(blank=True, max_length=5)),
                ("code", models.CharField(max_length=200)),
                ("qualifiers", models.JSONField(default=list)),
                (
                    "base_year",
                    models.PositiveSmallIntegerField(default=0, verbose_name="Basisjahr"),
                ),
                (
                    "frequency",
                    models.CharField(
                        choices=[
                            ("month", "monatlich"),
                            ("quarter", "vierteljährlich"),
                            ("year", "jährlich"),
                        ],
                        max_length=10,
                        verbose_name="Takt",
                    ),
                ),
                ("label", models.CharField(blank=True, max_length=500, verbose_name="Bezeichnung")),
                ("unit", models.CharField(blank=True, max_length=100, verbose_name="Einheit")),
                (
                    "publisher",
                    models.CharField(blank=True, max_length=200, verbose_name="Herausgeber"),
                ),
            ],
            options={
                "ordering": ["name", "-base_year"],
                "constraints": [
                    models.UniqueConstraint(
                        fields=("identity", "base_year", "frequency"),
                        name="one_series_per_identity",
                    )
                ],
            },
        ),
        migrations.AddField(
            model_name="costindex",
            name="series",
            field=models.OneToOneField(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="cost_index",
                to="indices.series",
            ),
        ),
        migrations.CreateModel(
            name="Value",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("start", models.PositiveIntegerField()),
                ("value", common.fields.ExactField(max_length=48, null=True)),
                ("flag", models.CharField(blank=True, max_length=2)),
                ("example", models.BooleanField(default=False)),
                ("current", models.BooleanField(default=True)),
                ("withdrawn", models.BooleanField(default=False)),
                ("as_of", models.DateField(null=True)),
                ("reach", models.PositiveIntegerField()),
                (
                    "delivery",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="values",
                        to="indices.delivery",
                    ),
                ),
                (
                    "series",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="values",
                        to="indices.series",
                    ),
                ),
            ],
            options={
                "indexes": [
                    models.Index(fields=["series", "start"], name="indices_val_series__4104dd_idx")
                ],
                "constraints": [
                    models.UniqueConstraint(
                        condition=models.Q(("current", True)),
                        fields=("series", "start"),
                        name="one_current_value",
                    ),
                    models.CheckConstraint(
                        condition=models.Q(
                            models.Q(("current", False), ("withdrawn", True)),
                            models.Q(("value__isnull", False), ("withdrawn", False)),
                            _connector="OR",
                        ),
                        name="value_is_withdrawn_or_given",
                    ),
                ],
            },
        ),
    ]

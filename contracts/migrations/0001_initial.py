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
            name="ContractImport",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("preview", models.JSONField(null=True)),
                ("outcome", models.TextField(blank=True)),
                ("found", models.JSONField()),
                ("columns", models.JSONField()),
                ("capacities_from", models.DateField()),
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
        migrations.CreateModel(
            name="Customer",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("revision", models.PositiveIntegerField(default=0, editable=False)),
                ("sort_name", models.CharField(editable=False, max_length=60)),
                ("search_text", models.TextField(editable=False)),
                (
                    "number",
                    models.CharField(max_length=40, unique=True, verbose_name="Kundennummer"),
                ),
                ("name", models.CharField(max_length=200, verbose_name="Name")),
                ("is_business", models.BooleanField(default=False, verbose_name="Unternehmen")),
                ("vat_id", models.CharField(blank=True, max_length=20, verbose_name="USt-IdNr.")),
                (
                    "buyer_reference",
                    models.CharField(
                        blank=True, max_length=100, verbose_name="Leitweg-ID oder Referenz"
                    ),
                ),
            ],
            options={
                "verbose_name": "Kunde",
                "ordering": ["number"],
                "indexes": [
                    models.Index(fields=["sort_name", "id"], name="contracts_c_sort_na_7e19e8_idx")
                ],
                "constraints": [
                    models.CheckConstraint(
                        condition=models.Q(
                            models.Q(("number", ""), _negated=True),
                            models.Q(("name", ""), _negated=True),
                        ),
                        name="customer_named",
                    )
                ],
            },
        ),
        migrations.CreateModel(
            name="Contract",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("revision", models.PositiveIntegerField(default=0, editable=False)),
                ("sort_name", models.CharField(editable=False, max_length=60)),
                ("search_text", models.TextField(editable=False)),
                (
                    "number",
                    models.CharField(max_length=40, unique=True, verbose_name="Vertragsnummer"),
                ),
                ("signed_on", models.DateField(verbose_name="Vertragsschluss")),
                ("starts_on", models.DateField(verbose_name="Lieferbeginn")),
                ("ends_on", models.DateField(blank=True, null=True, verbose_name="Lieferende")),
                (
                    "address_extra",
                    models.CharField(blank=True, max_length=200, verbose_name="Adresszusatz"),
                ),
                ("street", models.CharField(max_length=200, verbose_name="Straße")),
                ("postcode", models.CharField(max_length=10, verbose_name="PLZ")),
                ("city", models.CharField(max_length=100, verbose_name="Ort")),
                ("country", models.CharField(blank=True, max_length=60, verbose_name="Land")),
                ("email", models.EmailField(blank=True, max_length=254, verbose_name="E-Mail")),
                (
                    "channel",
                    models.CharField(
                        choices=[("post", "Post"), ("email", "E-Mail")],
                        default="post",
                        max_length=5,
                        verbose_name="Versand",
                    ),
                ),
                (
                    "supply_street",
                    models.CharField(
                        blank=True, max_length=200, verbose_name="Lieferstelle Straße"
                    ),
                ),
                (
                    "supply_postcode",
                    models.CharField(blank=True, max_length=10, verbose_name="Lieferstelle PLZ"),
                ),
                (
                    "supply_city",
                    models.CharField(blank=True, max_length=100, verbose_name="Lieferstelle Ort"),
                ),
                ("yearly_kwh", models.PositiveIntegerField(verbose_name="Jahresverbrauch kWh")),
                (
                    "tariff",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="contracts",
                        to="pricing.tariff",
                        verbose_name="Tarif",
                    ),
                ),
                (
                    "customer",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="contracts",
                        to="contracts.customer",
                        verbose_name="Kunde",
                    ),
                ),
            ],
            options={
                "verbose_name": "Vertrag",
                "ordering": ["number"],
            },
        ),
        migrations.CreateModel(
            name="Capacity",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("since", models.DateField(verbose_name="Leistung gültig ab")),
                ("kw", common.fields.ExactField(max_length=48, verbose_name="Leistung kW")),
                (
                    "meter",
                    common.fields.ExactField(
                        blank=True, max_length=48, null=True, verbose_name="Zählergröße"
                    ),
                ),
                (
                    "area",
                    common.fields.ExactField(
                        blank=True, max_length=48, null=True, verbose_name="Fläche m²"
                    ),
                ),
                (
                    "contract",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="capacities",
                        to="contracts.contract",
                    ),
                ),
            ],
            options={
                "ordering": ["since"],
                "constraints": [
                    models.UniqueConstraint(
                        fields=("contract", "since"), name="one_capacity_per_day"
                    ),
                    models.CheckConstraint(
                        condition=models.Q(("kw__startswith", "-"), _negated=True),
                        name="kw_not_negative",
                    ),
                    models.CheckConstraint(
                        condition=models.Q(("meter__startswith", "-"), _negated=True),
                        name="meter_not_negative",
                    ),
                    models.CheckConstraint(
                        condition=models.Q(("area__startswith", "-"), _negated=True),
                        name="area_not_negative",
                    ),
                ],
            },
        ),
        migrations.AddIndex(
            model_name="contract",
            index=models.Index(fields=["sort_name", "id"], name="contracts_c_sort_na_17cd13_idx"),
        ),
        migrations.AddIndex(
            model_name="contract",
            index=models.Index(fields=["yearly_kwh", "id"], name="contracts_c_yearly__9c38e3_idx"),
        ),
        migrations.AddConstraint(
            model_name="contract",
            constraint=models.CheckConstraint(
                condition=models.Q(("number", ""), _negated=True), name="contract_numbered"
            ),
        ),
        migrations.AddConstraint(
            model_name="contract",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("street", ""), _negated=True),
                    models.Q(("postcode", ""), _negated=True),
                    models.Q(("city", ""), _negated=True),
                ),
                name="contract_addressed",
            ),
        ),
        migrations.AddConstraint(
            model_name="contract",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("ends_on", None), ("ends_on__gte", models.F("starts_on")), _connector="OR"
                ),
                name="contract_ends_after_start",
            ),
        ),
        migrations.AddConstraint(
            model_name="contract",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("channel", "post"),
                    models.Q(("channel", "email"), models.Q(("email", ""), _negated=True)),
                    _connector="OR",
                ),
                name="contract_reachable",
            ),
        ),
        migrations.AddConstraint(
            model_name="contract",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("supply_city", ""), ("supply_postcode", ""), ("supply_street", "")),
                    models.Q(
                        models.Q(("supply_street", ""), _negated=True),
                        models.Q(("supply_postcode", ""), _negated=True),
                        models.Q(("supply_city", ""), _negated=True),
                    ),
                    _connector="OR",
                ),
                name="contract_supply_address_whole",
            ),
        ),
    ]

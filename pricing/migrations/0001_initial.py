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
            name="Adjustment",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("date", models.DateField(verbose_name="Gültig ab")),
                (
                    "signing_year",
                    models.PositiveSmallIntegerField(default=0, verbose_name="Abschlussjahr"),
                ),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("waiting", "wartet"),
                            ("draft", "Entwurf"),
                            ("approved", "freigegeben"),
                            ("superseded", "ersetzt"),
                        ],
                        default="waiting",
                        max_length=10,
                        verbose_name="Status",
                    ),
                ),
                ("result", models.TextField(blank=True)),
                ("fingerprint", models.CharField(blank=True, max_length=64)),
                ("provisional", models.BooleanField(default=False)),
                ("problems", models.JSONField(default=list)),
                ("gaps", models.JSONField(default=list)),
                ("reason", models.TextField(blank=True, verbose_name="Grund der Berichtigung")),
                ("reductions", models.JSONField(default=dict)),
                ("remark", models.TextField(blank=True, verbose_name="Hinweis auf dem Preisblatt")),
                ("checked_by", models.CharField(blank=True, max_length=200)),
                (
                    "replaces",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.RESTRICT,
                        related_name="replacements",
                        to="pricing.adjustment",
                    ),
                ),
            ],
            options={
                "ordering": ["date", "signing_year", "id"],
            },
        ),
        migrations.CreateModel(
            name="Supplier",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("revision", models.PositiveIntegerField(default=0, editable=False)),
                ("name", models.CharField(max_length=200, unique=True, verbose_name="Name")),
                ("former_names", models.JSONField(default=list, editable=False)),
                (
                    "street",
                    models.CharField(
                        blank=True, max_length=200, verbose_name="Straße und Hausnummer"
                    ),
                ),
                ("postcode", models.CharField(blank=True, max_length=10, verbose_name="PLZ")),
                ("city", models.CharField(blank=True, max_length=100, verbose_name="Ort")),
                ("phone", models.CharField(blank=True, max_length=50, verbose_name="Telefon")),
                ("email", models.EmailField(blank=True, max_length=254, verbose_name="E-Mail")),
                ("website", models.CharField(blank=True, max_length=200, verbose_name="Website")),
                (
                    "signatory",
                    models.CharField(
                        blank=True, max_length=200, verbose_name="Name unter der Unterschrift"
                    ),
                ),
                (
                    "legal_notice",
                    models.TextField(
                        blank=True, max_length=400, verbose_name="Pflichtangaben in der Fußzeile"
                    ),
                ),
                (
                    "tax_number",
                    models.CharField(blank=True, max_length=30, verbose_name="Steuernummer"),
                ),
                ("vat_id", models.CharField(blank=True, max_length=20, verbose_name="USt-IdNr.")),
                ("iban", models.CharField(blank=True, max_length=42, verbose_name="IBAN")),
                (
                    "logo",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="common.document",
                    ),
                ),
                (
                    "signature",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="common.document",
                    ),
                ),
            ],
            options={
                "ordering": ["name"],
            },
        ),
        migrations.CreateModel(
            name="Network",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("revision", models.PositiveIntegerField(default=0, editable=False)),
                ("name", models.CharField(max_length=200, verbose_name="Netz")),
                (
                    "degree_days",
                    models.JSONField(blank=True, default=list, verbose_name="Gradtagszahlen"),
                ),
                (
                    "supplier",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="networks",
                        to="pricing.supplier",
                    ),
                ),
            ],
            options={
                "ordering": ["name"],
            },
        ),
        migrations.CreateModel(
            name="Tariff",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("revision", models.PositiveIntegerField(default=0, editable=False)),
                ("key", models.CharField(max_length=50, unique=True, verbose_name="Kürzel")),
                ("name", models.CharField(max_length=200, verbose_name="Name")),
                (
                    "signing_years",
                    models.JSONField(blank=True, default=list, verbose_name="Abschlussjahre"),
                ),
                (
                    "sheets_from",
                    models.DateField(blank=True, null=True, verbose_name="Preisblätter führen ab"),
                ),
                (
                    "needs_second_person",
                    models.BooleanField(default=False, verbose_name="Freigabe durch zwei Personen"),
                ),
                (
                    "auto_approve_percent",
                    common.fields.ExactField(
                        blank=True,
                        max_length=48,
                        null=True,
                        verbose_name="Automatisch freigeben bis",
                    ),
                ),
                (
                    "letters_by_themselves",
                    models.BooleanField(
                        default=False, verbose_name="Briefe nach der Freigabe automatisch schreiben"
                    ),
                ),
                (
                    "published",
                    models.BooleanField(
                        default=False, verbose_name="Preise öffentlich zeigen (§ 1a AVBFernwärmeV)"
                    ),
                ),
                ("fault", models.TextField(blank=True, editable=False)),
                ("prepared_on", models.DateField(editable=False, null=True)),
                ("prepared_for", models.CharField(blank=True, editable=False, max_length=64)),
                (
                    "network",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="tariffs",
                        to="pricing.network",
                    ),
                ),
            ],
            options={
                "ordering": ["name"],
            },
        ),
        migrations.CreateModel(
            name="PriceSheet",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("number", models.PositiveIntegerField(verbose_name="Nummer")),
                ("text", models.TextField()),
                ("approved_by", models.CharField(max_length=410, verbose_name="Freigegeben von")),
                (
                    "approved_at",
                    models.DateTimeField(
                        default=django.utils.timezone.now, verbose_name="Freigegeben am"
                    ),
                ),
                (
                    "adjustment",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="sheet",
                        to="pricing.adjustment",
                    ),
                ),
                (
                    "document",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="common.document",
                    ),
                ),
                (
                    "tariff",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="sheets",
                        to="pricing.tariff",
                    ),
                ),
            ],
            options={
                "ordering": ["-id"],
            },
        ),
        migrations.AddField(
            model_name="adjustment",
            name="tariff",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE,
                related_name="adjustments",
                to="pricing.tariff",
            ),
        ),
        migrations.CreateModel(
            name="AcceptedFinding",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("key", models.CharField(max_length=64)),
                ("reason", models.TextField(verbose_name="Begründung")),
                ("accepted_by", models.CharField(max_length=200)),
                ("accepted_at", models.DateTimeField(default=django.utils.timezone.now)),
                (
                    "tariff",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="accepted_findings",
                        to="pricing.tariff",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="TariffVersion",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("revision", models.PositiveIntegerField(default=0, editable=False)),
                ("valid_from", models.DateField(verbose_name="Gültig ab")),
                ("text", models.TextField()),
                (
                    "remark",
                    models.TextField(blank=True, verbose_name="Hinweis für das nächste Preisblatt"),
                ),
                ("withdrawn", models.BooleanField(default=False)),
                ("stored_by", models.CharField(max_length=200)),
                ("stored_at", models.DateTimeField(default=django.utils.timezone.now)),
                (
                    "tariff",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="versions",
                        to="pricing.tariff",
                    ),
                ),
            ],
            options={
                "ordering": ["valid_from", "id"],
            },
        ),
        migrations.AddField(
            model_name="adjustment",
            name="version",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.RESTRICT,
                related_name="adjustments",
                to="pricing.tariffversion",
            ),
        ),
        migrations.CreateModel(
            name="NetworkYear",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("revision", models.PositiveIntegerField(default=0, editable=False)),
                ("year", models.PositiveSmallIntegerField(verbose_name="Jahr")),
                (
                    "fed_in_mwh",
                    common.fields.ExactField(
                        blank=True, max_length=48, null=True, verbose_name="Netzeinspeisung in MWh"
                    ),
                ),
                (
                    "losses_mwh",
                    common.fields.ExactField(
                        blank=True, max_length=48, null=True, verbose_name="Netzverluste in MWh"
                    ),
                ),
                (
                    "energy_mix",
                    models.CharField(
                        blank=True, max_length=400, verbose_name="Energieträger und Erzeugung"
                    ),
                ),
                (
                    "renewable_percent",
                    common.fields.ExactField(
                        blank=True,
                        max_length=48,
                        null=True,
                        verbose_name="Anteil erneuerbarer Energien in %",
                    ),
                ),
                (
                    "primary_energy_factor",
                    common.fields.ExactField(
                        blank=True, max_length=48, null=True, verbose_name="Primärenergiefaktor"
                    ),
                ),
                (
                    "greenhouse_gases",
                    common.fields.ExactField(
                        blank=True,
                        max_length=48,
                        null=True,
                        verbose_name="Treibhausgase in g je kWh Wärme",
                    ),
                ),
                (
                    "fuel_per_heat",
                    common.fields.ExactField(
                        blank=True,
                        max_length=48,
                        null=True,
                        verbose_name="Brennstoff in kWh (Heizwert) je kWh Wärme",
                    ),
                ),
                (
                    "emission_factor",
                    common.fields.ExactField(
                        blank=True,
                        max_length=48,
                        null=True,
                        verbose_name="Emissionsfaktor in kg CO₂ je kWh Brennstoff",
                    ),
                ),
                (
                    "co2_price",
                    common.fields.ExactField(
                        blank=True,
                        max_length=48,
                        null=True,
                        verbose_name="CO₂-Preis nach CO2KostAufG in €/t",
                    ),
                ),
                (
                    "climate_factor",
                    common.fields.ExactField(
                        blank=True, max_length=48, null=True, verbose_name="Klimafaktor"
                    ),
                ),
                (
                    "full_load_hours",
                    common.fields.ExactField(
                        blank=True,
                        max_length=48,
                        null=True,
                        verbose_name="Durchschnittskunde: kWh je kW und Jahr",
                    ),
                ),
                ("example", models.BooleanField(default=False, verbose_name="Beispielwerte")),
                (
                    "network",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="years",
                        to="pricing.network",
                    ),
                ),
            ],
            options={
                "ordering": ["-year"],
                "constraints": [
                    models.UniqueConstraint(fields=("network", "year"), name="one_network_year")
                ],
            },
        ),
        migrations.CreateModel(
            name="KeptSheet",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("mark", models.CharField(max_length=64)),
                ("reason", models.TextField(verbose_name="Begründung")),
                ("kept_by", models.CharField(max_length=200)),
                ("kept_at", models.DateTimeField(default=django.utils.timezone.now)),
                (
                    "sheet",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="kept",
                        to="pricing.pricesheet",
                    ),
                ),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(fields=("sheet", "mark"), name="one_keeping")
                ],
            },
        ),
        migrations.AddConstraint(
            model_name="network",
            constraint=models.UniqueConstraint(fields=("supplier", "name"), name="one_network"),
        ),
        migrations.AddConstraint(
            model_name="pricesheet",
            constraint=models.UniqueConstraint(fields=("tariff", "number"), name="one_number"),
        ),
        migrations.AddConstraint(
            model_name="acceptedfinding",
            constraint=models.UniqueConstraint(fields=("tariff", "key"), name="one_acceptance"),
        ),
        migrations.AddConstraint(
            model_name="tariffversion",
            constraint=models.UniqueConstraint(
                condition=models.Q(("withdrawn", False)),
                fields=("tariff", "valid_from"),
                name="one_version_per_day",
            ),
        ),
        migrations.AddConstraint(
            model_name="adjustment",
            constraint=models.UniqueConstraint(
                condition=models.Q(("state__in", ["waiting", "draft"])),
                fields=("tariff", "signing_year", "date"),
                name="one_open_adjustment",
            ),
        ),
        migrations.AddConstraint(
            model_name="adjustment",
            constraint=models.UniqueConstraint(
                condition=models.Q(("state", "approved")),
                fields=("tariff", "signing_year", "date"),
                name="one_approved_adjustment",
            ),
        ),
    ]

import django.db.models.deletion
import django.utils.timezone
from django.db import migrations, models

import common.fields


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("common", "0002_frozen_rows"),
        ("contracts", "0001_initial"),
        ("pricing", "0002_frozen_rows"),
    ]

    operations = [
        migrations.CreateModel(
            name="Mailing",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("title", models.CharField(max_length=300, verbose_name="Versand")),
                ("mail_subject", models.CharField(max_length=300)),
                ("mail_text", models.TextField()),
                (
                    "started_at",
                    models.DateTimeField(
                        default=django.utils.timezone.now, verbose_name="Begonnen"
                    ),
                ),
                (
                    "message",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="mailing",
                        to="common.document",
                    ),
                ),
                (
                    "sheet",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="mailing",
                        to="pricing.pricesheet",
                    ),
                ),
                (
                    "supplier",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="pricing.supplier",
                    ),
                ),
            ],
            options={
                "ordering": ["-id"],
            },
        ),
        migrations.CreateModel(
            name="Bundle",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "channel",
                    models.CharField(choices=[("post", "Post"), ("email", "E-Mail")], max_length=5),
                ),
                ("first_postcode", models.CharField(max_length=10)),
                ("last_postcode", models.CharField(max_length=10)),
                ("size", models.PositiveIntegerField()),
                ("run", models.PositiveBigIntegerField()),
                ("position", models.PositiveIntegerField()),
                (
                    "document",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="common.document",
                    ),
                ),
                (
                    "mailing",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="bundles",
                        to="letters.mailing",
                    ),
                ),
            ],
            options={
                "ordering": ["run", "position", "id"],
            },
        ),
        migrations.CreateModel(
            name="Wording",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("revision", models.PositiveIntegerField(default=0, editable=False)),
                ("subject", models.CharField(max_length=200, verbose_name="Betreff")),
                ("opening", models.TextField(max_length=3000, verbose_name="Text vor den Preisen")),
                (
                    "ending",
                    models.TextField(
                        blank=True, max_length=3000, verbose_name="Text nach den Preisen"
                    ),
                ),
                (
                    "tariff",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="wording",
                        to="pricing.tariff",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Letter",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("first_page", models.PositiveIntegerField(default=0)),
                ("pages", models.PositiveSmallIntegerField(default=0)),
                ("email", models.CharField(blank=True, max_length=254, verbose_name="E-Mail")),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("failed", "nicht erstellt"),
                            ("to_post", "zu drucken"),
                            ("to_mail", "zu senden"),
                            ("sending", "wird gesendet"),
                            ("rejected", "abgelehnt"),
                            ("unknown", "Verbleib unklar"),
                            ("sent", "versandt"),
                            ("withheld", "zurückgehalten"),
                        ],
                        max_length=10,
                        verbose_name="Status",
                    ),
                ),
                ("note", models.TextField(blank=True, verbose_name="Hinweis")),
                ("sent_on", models.DateField(null=True, verbose_name="Versandt am")),
                (
                    "yearly_before",
                    common.fields.ExactField(
                        max_length=48, null=True, verbose_name="Jahreskosten bisher"
                    ),
                ),
                (
                    "yearly_after",
                    common.fields.ExactField(
                        max_length=48, null=True, verbose_name="Jahreskosten neu"
                    ),
                ),
                (
                    "bundle",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="letters",
                        to="letters.bundle",
                    ),
                ),
                (
                    "contract",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="letters",
                        to="contracts.contract",
                    ),
                ),
                (
                    "customer",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="letters",
                        to="contracts.customer",
                    ),
                ),
                (
                    "mailing",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="letters",
                        to="letters.mailing",
                    ),
                ),
            ],
            options={
                "ordering": ["id"],
                "indexes": [
                    models.Index(fields=["mailing", "state"], name="letters_let_mailing_bca673_idx")
                ],
                "constraints": [
                    models.UniqueConstraint(
                        fields=("mailing", "contract"), name="one_letter_per_contract"
                    ),
                    models.CheckConstraint(
                        condition=models.Q(
                            ("state", "failed"), ("bundle__isnull", False), _connector="OR"
                        ),
                        name="letter_has_pages",
                    ),
                ],
            },
        ),
    ]

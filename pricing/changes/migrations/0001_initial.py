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
            name="PriceChange",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("revision", models.PositiveIntegerField(default=0, editable=False)),
                (
                    "action",
                    models.CharField(
                        choices=[
                            ("levy_new", "Neue Steuer oder Abgabe"),
                            ("levy_changed", "Geänderte Steuer oder Abgabe"),
                            ("levy_ended", "Weggefallene Steuer oder Abgabe"),
                            ("costs", "Neukalkulation nach Kosten"),
                            ("clause", "Neue Preisänderungsklausel"),
                        ],
                        max_length=20,
                        verbose_name="Art",
                    ),
                ),
                ("matter", models.CharField(max_length=150, verbose_name="Sachverhalt")),
                ("falls", models.BooleanField(default=False, verbose_name="Senkung")),
                ("scope", models.TextField(blank=True, verbose_name="Erläuterung zum Umfang")),
                ("cause", models.TextField(verbose_name="Anlass")),
                ("conditions", models.TextField(verbose_name="Voraussetzungen")),
                (
                    "covered_by",
                    models.CharField(
                        blank=True, max_length=300, verbose_name="Von der Formel erfasst"
                    ),
                ),
                ("component", models.CharField(blank=True, max_length=40, verbose_name="Abgabe")),
                (
                    "amount",
                    common.fields.ExactField(max_length=48, null=True, verbose_name="Betrag netto"),
                ),
                ("unit", models.CharField(blank=True, max_length=20, verbose_name="Einheit")),
                ("ends_on", models.DateField(null=True, verbose_name="Befristet bis")),
                ("prices", models.JSONField(default=dict, verbose_name="Neue Preise")),
                (
                    "cost_level",
                    models.CharField(blank=True, max_length=20, verbose_name="Kostenstand"),
                ),
                (
                    "costs_before",
                    common.fields.ExactField(
                        max_length=48, null=True, verbose_name="Gesamtkosten vorher"
                    ),
                ),
                (
                    "costs_after",
                    common.fields.ExactField(
                        max_length=48, null=True, verbose_name="Gesamtkosten nachher"
                    ),
                ),
                ("clause_text", models.TextField(blank=True)),
                ("clause_basis", models.TextField(blank=True)),
                ("arises_on", models.DateField(verbose_name="Kostenänderung ab")),
                (
                    "announced_on",
                    models.DateField(null=True, verbose_name="Staatliche Bekanntgabe"),
                ),
                (
                    "short_notice_reason",
                    models.TextField(blank=True, verbose_name="Grund der verkürzten Frist"),
                ),
                ("published_on", models.DateField(verbose_name="Öffentliche Bekanntgabe")),
                ("effective_on", models.DateField(verbose_name="Wirksam ab")),
                ("review_on", models.DateField(null=True, verbose_name="Rechtlich geprüft am")),
                ("review", models.TextField(blank=True, verbose_name="Rechtliche Prüfung")),
                (
                    "text_form_on",
                    models.DateField(null=True, verbose_name="Mitteilung zugegangen am"),
                ),
                ("text_form", models.TextField(blank=True, verbose_name="Mitteilung in Textform")),
                (
                    "appearance_on",
                    models.DateField(null=True, verbose_name="Bekanntgabe erschienen am"),
                ),
                (
                    "appearance",
                    models.TextField(blank=True, verbose_name="Fundstelle der Bekanntgabe"),
                ),
                ("recorded_by", models.CharField(blank=True, max_length=200)),
                ("dropped_for", models.TextField(blank=True, verbose_name="Verworfen, weil")),
                ("summary_text", models.TextField(blank=True)),
                (
                    "message",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="common.document",
                    ),
                ),
                (
                    "notice",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="common.document",
                    ),
                ),
                (
                    "tariff",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="price_changes",
                        to="pricing.tariff",
                    ),
                ),
                (
                    "version",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to="pricing.tariffversion",
                    ),
                ),
            ],
            options={
                "ordering": ["-effective_on", "-id"],
                "constraints": [
                    models.CheckConstraint(
                        condition=models.Q(
                            ("version", None),
                            models.Q(("dropped_for", ""), ("notice__isnull", False)),
                            _connector="OR",
                        ),
                        name="enacted_with_notice",
                    )
                ],
            },
        ),
    ]

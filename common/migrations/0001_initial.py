import django.utils.timezone
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = []

    operations = [
        migrations.CreateModel(
            name="Document",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("sha256", models.CharField(db_index=True, max_length=64)),
                ("name", models.CharField(max_length=255)),
                ("media_type", models.CharField(max_length=100)),
                ("size", models.BigIntegerField()),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now)),
            ],
        ),
        migrations.CreateModel(
            name="AuditEntry",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "at",
                    models.DateTimeField(
                        db_index=True, default=django.utils.timezone.now, verbose_name="Zeit"
                    ),
                ),
                ("actor", models.CharField(max_length=200, verbose_name="Wer")),
                ("action", models.CharField(max_length=200, verbose_name="Was")),
                ("kind", models.CharField(max_length=100, verbose_name="Art")),
                ("object_id", models.BigIntegerField(null=True)),
                ("subject", models.CharField(max_length=300, verbose_name="Gegenstand")),
                ("changes", models.JSONField(default=dict, verbose_name="Änderungen")),
            ],
            options={
                "ordering": ["-id"],
                "indexes": [
                    models.Index(fields=["kind", "object_id"], name="common_audi_kind_7415fb_idx")
                ],
            },
        ),
    ]

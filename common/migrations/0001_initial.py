import django.db.models.deletion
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
        migrations.CreateModel(
            name="Job",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("kind", models.CharField(max_length=200)),
                ("key", models.CharField(blank=True, db_index=True, max_length=200)),
                ("title", models.CharField(max_length=300, verbose_name="Auftrag")),
                ("params", models.JSONField(default=dict)),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("running", "läuft"),
                            ("done", "fertig"),
                            ("failed", "fehlgeschlagen"),
                            ("dismissed", "verworfen"),
                        ],
                        default="running",
                        max_length=10,
                        verbose_name="Status",
                    ),
                ),
                ("message", models.TextField(blank=True, verbose_name="Ergebnis")),
                ("link", models.CharField(blank=True, max_length=300)),
                ("started_by", models.CharField(max_length=200, verbose_name="Von")),
                (
                    "started_at",
                    models.DateTimeField(
                        default=django.utils.timezone.now, verbose_name="Begonnen"
                    ),
                ),
                ("touched_at", models.DateTimeField(default=django.utils.timezone.now)),
            ],
            options={
                "ordering": ["-id"],
                "constraints": [
                    models.UniqueConstraint(
                        condition=models.Q(
                            ("state", "running"), models.Q(("key", ""), _negated=True)
                        ),
                        fields=("key",),
                        name="one_running_job_per_key",
                    )
                ],
            },
        ),
        migrations.CreateModel(
            name="Chunk",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("params", models.JSONField(default=dict)),
                ("finished", models.BooleanField(default=False)),
                ("attempts", models.PositiveSmallIntegerField(default=0)),
                ("result", models.TextField(blank=True)),
                ("error", models.TextField(blank=True)),
                (
                    "job",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="chunks",
                        to="common.job",
                    ),
                ),
            ],
            options={
                "ordering": ["id"],
            },
        ),
    ]

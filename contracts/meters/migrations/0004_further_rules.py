from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("meters", "0003_decisions_and_interruptions"),
    ]

    operations = [
        migrations.AddField(
            model_name="meter",
            name="quantity",
            field=models.CharField(blank=True, max_length=40, verbose_name="Gemessene Menge"),
        ),
    ]

from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("billing", "0005_records_of_changes"),
    ]

    operations = [
        migrations.AddField(
            model_name="instalment",
            name="rate_is_statutory",
            field=models.BooleanField(default=False),
        ),
    ]

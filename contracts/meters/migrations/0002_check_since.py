from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("meters", "0001_initial"),
    ]

    operations = [
        migrations.AddField(
            model_name="change",
            name="since",
            field=models.DateField(null=True),
        ),
    ]

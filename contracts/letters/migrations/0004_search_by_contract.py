import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("contracts", "0002_day_of_entry"),
        ("letters", "0003_what_customers_were_told"),
        ("pricing", "0004_version_network"),
    ]

    operations = [
        migrations.AlterField(
            model_name="told",
            name="sheet",
            field=models.ForeignKey(
                db_index=False,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="pricing.pricesheet",
            ),
        ),
        migrations.AlterField(
            model_name="waiver",
            name="sheet",
            field=models.ForeignKey(
                db_index=False,
                on_delete=django.db.models.deletion.CASCADE,
                related_name="+",
                to="pricing.pricesheet",
            ),
        ),
        migrations.AddIndex(
            model_name="letter",
            index=models.Index(
                fields=["mailing", "contract"], name="letters_let_mailing_574b12_idx"
            ),
        ),
    ]

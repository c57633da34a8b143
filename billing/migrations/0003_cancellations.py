from django.db import migrations, models

from common.triggers import frozen


class Migration(migrations.Migration):
    dependencies = [("billing", "0002_frozen_rows")]

    operations = [
        migrations.RemoveConstraint(
            model_name="bill",
            name="one_bill_per_period",
        ),
        migrations.AddField(
            model_name="bill",
            name="edition",
            field=models.PositiveIntegerField(default=0),
        ),
        migrations.AlterField(
            model_name="bill",
            name="kind",
            field=models.CharField(
                choices=[
                    ("heat", "Wärme"),
                    ("fee", "Gebühr"),
                    ("correction", "Korrektur"),
                    ("cancel", "Storno"),
                ],
                max_length=10,
                verbose_name="Art",
            ),
        ),
        migrations.AddConstraint(
            model_name="bill",
            constraint=models.UniqueConstraint(
                condition=models.Q(("kind", "heat")),
                fields=("contract", "first", "edition"),
                name="one_bill_per_period",
            ),
        ),
        migrations.AddConstraint(
            model_name="bill",
            constraint=models.UniqueConstraint(
                condition=models.Q(("kind", "cancel")),
                fields=("corrects",),
                name="one_cancellation_per_bill",
            ),
        ),
        frozen("billing_bill", deletable=True),
    ]

from django.apps.registry import Apps
from django.db import migrations, models
from django.db.models import Q


def drop_wrong_requests(apps: Apps, schema_editor: object) -> None:
    """Deletes the stored defaults that asked GENESIS wrongly. The catalogue's take their place."""
    wood = Q(reference__regex="GP09-(161023|162914908)$", key__regex="^GP19-(161023|162914908)$")
    oil = Q(reference__regex="^61241/(Leichtes Heizöl|Dieselkraftstoff|Motorenbenzin) ")
    land = Q(reference__startswith="61111/PREIS1/", table="61111-0002")
    wrong = wood | land | (oil & Q(table="61241-0004", variable=""))
    requests = apps.get_model("indices", "GenesisRequest").objects
    requests.filter(wrong, active=True).delete()
    requests.filter(variable="GP19M9").update(variable="GP19N1")


class Migration(migrations.Migration):
    dependencies = [
        ("indices", "0002_further_rules"),
    ]

    operations = [
        migrations.AlterField(
            model_name="delivery",
            name="kind",
            field=models.CharField(
                choices=[
                    ("file", "Datei"),
                    ("genesis", "GENESIS-Abruf"),
                    ("manual", "Eingabe"),
                    ("own_costs", "Echtkosten"),
                    ("shipped", "Mitgeliefert"),
                    ("demo", "Demo"),
                    ("withdrawal", "Rücknahme"),
                ],
                max_length=10,
                verbose_name="Art",
            ),
        ),
        migrations.RunPython(drop_wrong_requests, migrations.RunPython.noop),
    ]

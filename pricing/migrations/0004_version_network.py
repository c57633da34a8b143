import json
from typing import Any

import django.db.models.deletion
from django.db import migrations, models


def link_networks(apps: Any, schema_editor: Any) -> None:
    """The tariff has its newest version's network, even if that was renamed. Others go by name."""
    networks = list(apps.get_model("pricing", "Network").objects.select_related("supplier"))

    def names(version: Any) -> tuple[str, str]:
        data = json.loads(version.text)
        return data["supplier"], data.get("network") or data["name"]

    for tariff in apps.get_model("pricing", "Tariff").objects.all():
        versions = list(tariff.versions.order_by("-withdrawn", "valid_from"))
        for version in versions:
            supplier, name = names(version)
            named = (
                one.pk
                for one in networks
                if one.name == name and supplier in (one.supplier.name, *one.supplier.former_names)
            )
            is_newest = names(version) == names(versions[-1])
            network = tariff.network_id if is_newest else next(named, tariff.network_id)
            tariff.versions.filter(pk=version.pk).update(network=network)


class Migration(migrations.Migration):
    dependencies = [
        ("pricing", "0003_changed_prices"),
    ]

    operations = [
        migrations.AddField(
            model_name="tariffversion",
            name="network",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.SET_NULL,
                related_name="+",
                to="pricing.network",
            ),
        ),
        migrations.RunPython(link_networks, migrations.RunPython.noop),
    ]

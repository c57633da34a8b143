from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("indices", "0001_initial"),
    ]

    operations = [
        migrations.AlterField(
            model_name="rate",
            name="key",
            field=models.CharField(
                choices=[
                    ("vat_standard", "Umsatzsteuer, Regelsatz"),
                    ("vat_heat", "Umsatzsteuer auf Wärme"),
                    ("vat_reduced", "Umsatzsteuer, ermäßigter Satz"),
                    ("behg", "Nationaler CO₂-Preis"),
                    ("gas_storage_levy", "Gasspeicherumlage"),
                    ("balancing_slp", "Bilanzierungsumlage SLP"),
                    ("balancing_rlm", "Bilanzierungsumlage RLM"),
                ],
                max_length=30,
                verbose_name="Reihe",
            ),
        ),
        migrations.AlterField(
            model_name="series",
            name="frequency",
            field=models.CharField(
                choices=[
                    ("month", "monatlich"),
                    ("quarter", "vierteljährlich"),
                    ("half_year", "halbjährlich"),
                    ("year", "jährlich"),
                    ("day", "täglich"),
                ],
                max_length=10,
                verbose_name="Takt",
            ),
        ),
    ]

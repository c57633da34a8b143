from django.db import migrations

from common.triggers import frozen


class Migration(migrations.Migration):
    dependencies = [("pricing", "0001_initial")]
    operations = [frozen("pricing_pricesheet")]

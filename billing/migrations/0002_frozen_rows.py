from django.db import migrations

from common.triggers import frozen


class Migration(migrations.Migration):
    dependencies = [("billing", "0001_initial")]
    # Deletable, so that a customer's data can be erased once the duty to keep it has ended.
    operations = [frozen("billing_bill", deletable=True)]

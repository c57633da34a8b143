from django.db import migrations

from common.triggers import frozen


class Migration(migrations.Migration):
    dependencies = [("quotes", "0001_initial")]
    operations = [frozen("quotes_quote", deletable=True)]

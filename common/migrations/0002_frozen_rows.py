from django.db import migrations

from common.triggers import frozen


class Migration(migrations.Migration):
    dependencies = [("common", "0001_initial")]
    operations = [frozen("common_auditentry"), frozen("common_document", deletable=True)]

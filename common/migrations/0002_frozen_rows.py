from django.db import migrations

from common.triggers import frozen

# The one change that the audit log allows: erasing a customer blanks what entries say about them.
BLANKING = (
    "NEW.subject = '(gelöscht)' AND CAST(NEW.changes AS TEXT) = '{}' "
    "AND substr(OLD.kind, 1, 6) IN ('contra', 'letter', 'meters', 'billin') "
    "AND (NEW.id, NEW.at, NEW.actor, NEW.action, NEW.kind, NEW.object_id) "
    "= (OLD.id, OLD.at, OLD.actor, OLD.action, OLD.kind, OLD.object_id)"
)


class Migration(migrations.Migration):
    dependencies = [("common", "0001_initial")]
    operations = [
        frozen("common_auditentry", unless=BLANKING),
        frozen("common_document", deletable=True),
    ]

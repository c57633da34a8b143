import pytest

from common.errors import Refusal
from common.storage import audit
from common.storage.revisions import Conflict
from common.web.editing import EditForm
from common.web.pages import show_refusal
from pricing.models import Supplier


class Form(EditForm):
    class Meta:
        model = Supplier
        fields = ("name", "city")


@pytest.fixture
def supplier(db):
    form = Form({"name": "Beispielwerke"})
    assert form.is_valid()
    return form.store("erste")


def edit(city, revision):
    data = {"name": "Beispielwerke", "city": city, "revision": revision}
    form = Form(data, instance=Supplier.objects.get())
    assert form.is_valid()
    return form


def test_only_real_changes_are_logged(supplier):
    edit("", 0).store("erste")
    edit("Musterhausen", 0).store("zweite")
    assert [(entry.actor, entry.action, entry.changes) for entry in audit.history(supplier)] == [
        ("zweite", "geändert", {"Ort": ["", "Musterhausen"]}),
        ("erste", "angelegt", {"Name": ["", "Beispielwerke"]}),
    ]


def test_a_conflict_names_the_other_change_and_saving_again_overwrites(supplier):
    late = edit("Beispielstadt", 0)
    edit("Musterhausen", 0).store("zweite")
    with pytest.raises(Conflict, match=r"zweite hat .*„Musterhausen“") as conflict:
        late.store("erste")
    assert Supplier.objects.get().city == "Musterhausen"
    show_refusal(late, conflict.value)
    edit("Beispielstadt", late["revision"].value()).store("erste")
    assert Supplier.objects.get().city == "Beispielstadt"


def test_a_field_outside_the_form_keeps_what_was_stored_meanwhile(supplier):
    form = edit("Musterhausen", 0)
    Supplier.objects.update(street="Weg 1")
    form.store("erste")
    assert Supplier.objects.values_list("street", "city").get() == ("Weg 1", "Musterhausen")


def test_a_record_that_was_deleted_meanwhile(supplier):
    form = edit("Musterhausen", 0)
    Supplier.objects.all().delete()
    with pytest.raises(Refusal, match="inzwischen gelöscht"):
        form.store("erste")

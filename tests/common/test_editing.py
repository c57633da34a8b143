import pytest

from common import audit
from common.editing import Conflict, EditForm
from common.pages import show_refusal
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

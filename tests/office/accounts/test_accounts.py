import io

import pytest
from django.contrib.auth.models import User
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse
from PIL import Image

from common.errors import Refusal
from common.models import AuditEntry
from common.roles import Role, role_of
from office.accounts.users import save_account, setup_path
from pricing.models import Supplier
from tests.support import PASSWORD, TARIFF, approved_on, make_user, ready_tariff, store_tariff

pytestmark = pytest.mark.django_db
NEW = {"username": "zweite", "role": int(Role.EDIT), "new_password": "ein-langes-Wort-7"}
ADDRESS = {"name": "Beispielwerke GmbH", "street": "Weg 1", "postcode": "01234", "city": "Ort"}


def log_in(client, name, password):
    return client.post(reverse("login"), {"username": name, "password": password})


def picture(size=(40, 20), kind="PNG"):
    output = io.BytesIO()
    Image.new("1" if kind == "PNG" else "RGB", size).save(output, kind)
    return SimpleUploadedFile("logo.bild", output.getvalue())


def test_the_first_account_needs_the_printed_address_and_there_is_only_one(client):
    assert client.post(reverse("setup", args=["geraten"]), NEW).status_code == 404
    assert "Unternehmen eintragen" in client.post(setup_path(), NEW, follow=True).text
    assert role_of(User.objects.get()) == Role.ADMINISTER
    assert client.get(setup_path()).status_code == 404


def test_five_wrong_passwords_lock_that_account_alone(client):
    make_user(Role.READ), make_user(Role.EDIT)
    for _ in range(5):
        log_in(client, "read", "falsch")
    locked = log_in(client, "read", PASSWORD)
    assert (locked.status_code, "Vorübergehend gesperrt" in locked.text) == (429, True)
    assert log_in(client, "edit", PASSWORD).status_code == 302


def test_accounts_are_managed_and_audited_without_the_password(client_as):
    client = client_as(Role.ADMINISTER)
    assert client.post(reverse("user_new"), NEW | {"new_password": "kurz"}).context["form"].errors
    client.post(reverse("user_new"), NEW)
    url = reverse("user", args=[User.objects.get(username="zweite").pk])
    change = {"role": int(Role.APPROVE), "is_active": "on", "seen": "1"}
    assert client.post(url, change).status_code == 302
    assert "inzwischen geändert" in client.post(url, change | {"role": int(Role.READ)}).text
    assert AuditEntry.objects.first().changes == {"Rolle": ["Bearbeiten", "Freigeben"]}
    assert NEW["new_password"] not in client.get(reverse("audit_log")).text


def test_an_account_sent_twice_is_made_once():
    save_account(User(username="erste"), Role.ADMINISTER, PASSWORD, "test")
    with pytest.raises(Refusal, match="schon angelegt"):
        save_account(User(username="erste"), Role.ADMINISTER, PASSWORD, "test")


def test_the_last_administrator_stays(client_as):
    client = client_as(Role.ADMINISTER)
    url = reverse("user", args=[User.objects.get().pk])
    page = client.post(url, {"role": int(Role.READ), "is_active": "on", "seen": "0"})
    assert "Mindestens ein aktives Konto" in page.text
    assert role_of(User.objects.get()) == Role.ADMINISTER


def test_password_change(client_as):
    client, new = client_as(Role.READ), NEW["new_password"]
    data = {"old_password": PASSWORD, "new_password1": new, "new_password2": new}
    assert "Ihr Passwort ist geändert" in client.post(reverse("password"), data, follow=True).text
    assert User.objects.get().check_password(new)


def test_guessing_the_old_password_locks_the_account(client_as):
    client, new = client_as(Role.READ), NEW["new_password"]
    data = {"old_password": "falsch", "new_password1": new, "new_password2": new}
    assert "old_password" in client.post(reverse("password"), data).context["form"].errors
    for _ in range(4):
        client.post(reverse("password"), data)
    assert client.post(reverse("password"), data | {"old_password": PASSWORD}).status_code == 429
    assert User.objects.get().check_password(PASSWORD)


def test_the_supplier_with_its_logo_reaches_the_sheet_and_survives_a_new_name(client_as):
    tariff, client = ready_tariff(), client_as(Role.ADMINISTER)
    data = ADDRESS | {"name": "Neue Werke", "logo": picture(kind="JPEG"), "revision": 0}
    client.post(tariff.supplier.get_absolute_url(), data)
    tariff = store_tariff(TARIFF.replace("40.00", "41.00"))
    letterhead = approved_on(tariff, "2025-01-01").content.letterhead
    assert (letterhead.name, letterhead.address) == ("Neue Werke", ("Weg 1", "01234 Ort"))
    assert letterhead.logo == Supplier.objects.get().logo_id


@pytest.mark.parametrize(
    ("upload", "words"),
    [
        (lambda: SimpleUploadedFile("logo.png", b"<svg/>"), "kein lesbares"),
        (lambda: picture((6000, 6000)), "Millionen Pixel"),
        (lambda: SimpleUploadedFile("logo.png", bytes(5_000_001)), "größer als 5 MB"),
    ],
)
def test_a_bad_logo_is_refused_and_the_rest_is_kept(client_as, upload, words):
    page = client_as(Role.ADMINISTER).post(reverse("supplier_new"), ADDRESS | {"logo": upload()})
    assert words in page.context["form"].errors["logo"][0]
    assert 'value="01234"' in page.text
    assert not Supplier.objects.exists()

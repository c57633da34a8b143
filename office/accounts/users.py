"""User accounts."""

from pathlib import Path

from axes.utils import reset as lift_lockout
from django.conf import settings
from django.contrib.auth.models import User
from django.db import transaction
from django.urls import reverse
from django.utils.crypto import constant_time_compare

from common.errors import Refusal
from common.roles import Role, granted_role, role_of, set_role
from common.storage import audit
from common.storage.locks import lock
from config.secret import stored_secret


def _setup_token() -> str:
    return stored_secret(Path(settings.DATA_DIR) / "run" / "setup-token")


def setup_path() -> str:
    """Returns the secret path for the first account. Only the server's operator can learn it."""
    return reverse("setup", args=[_setup_token()])


def may_set_up(token: str) -> bool:
    return not User.objects.exists() and constant_time_compare(token, _setup_token())


def account_state(user: User) -> dict[str, object]:
    role = granted_role(user).german
    return {"Name": user.last_name, "E-Mail": user.email, "Rolle": role, "Aktiv": user.is_active}


@transaction.atomic
def save_account(
    user: User, role: Role, password: str, actor: str, *, fingerprint: str = ""
) -> None:
    """Stores an account. `fingerprint` is its `account_fingerprint` from when the form opened."""
    lock("accounts")
    stored = User.objects.filter(pk=user.pk).first()
    if stored and fingerprint != account_fingerprint(stored):
        raise Refusal(
            "Jemand hat dieses Konto inzwischen geändert. Ihre Eingaben sind noch nicht "
            "gespeichert; erneutes Speichern überschreibt die andere Änderung."
        )
    if not stored and User.objects.filter(username=user.username).exists():
        raise Refusal(f"Das Konto „{user.username}“ ist schon angelegt.")
    before = account_state(stored) if stored else {}
    if password:
        user.set_password(password)
        lift_lockout(username=user.username)
    user.save()
    set_role(user, role)
    if all(role_of(one) < Role.ADMINISTER for one in User.objects.prefetch_related("groups")):
        raise Refusal("Mindestens ein aktives Konto muss die Rolle „Verwalten“ behalten.")
    changes = dict(audit.differences(before, account_state(user)))
    if changes := changes | ({"Passwort": ("", "neu gesetzt")} if password else {}):
        audit.record(actor, "geändert" if stored else "angelegt", user, changes)


def account_fingerprint(user: User) -> str:
    """Returns the number of the account's audit entries, as Django's user has no revision."""
    return str(audit.history(user).count())


@transaction.atomic
def change_password(user: User, password: str) -> None:
    user.set_password(password)
    user.save(update_fields=["password"])
    audit.record(user.username, "Passwort geändert", user)

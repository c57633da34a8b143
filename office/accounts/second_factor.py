"""Two-factor login with an authenticator app, for those users who switch it on."""

from collections.abc import Callable
from typing import Any

from django.contrib.auth.models import User
from django.contrib.auth.views import redirect_to_login
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.utils.deprecation import MiddlewareMixin
from django_otp import DEVICE_ID_SESSION_KEY
from django_otp.plugins.otp_totp.models import TOTPDevice

from common.errors import Refusal
from common.storage import audit

_PENDING = "pending_device"


def device_of(user: Any) -> TOTPDevice | None:
    device: TOTPDevice | None = TOTPDevice.objects.filter(user=user, confirmed=True).first()
    return device


def pending_device(request: HttpRequest) -> TOTPDevice:
    """Returns this session's unconfirmed device. It counts once the user has entered its code.

    No other session sees its key, or whoever had the password earlier could keep a copy.
    """
    pending = TOTPDevice.objects.filter(user=request.user, confirmed=False)
    device: TOTPDevice | None = pending.filter(pk=request.session.get(_PENDING)).first()
    if device is None:
        pending.delete()
        device = TOTPDevice.objects.create(user=request.user, confirmed=False)
        request.session[_PENDING] = device.pk
    return device


def require_code(device: TOTPDevice, code: str) -> None:
    """Refuses a wrong code. A code works once, and each wrong one doubles the wait."""
    with transaction.atomic():
        locked = TOTPDevice.objects.select_for_update().get(pk=device.pk)
        allowed, _ = locked.verify_is_allowed()
        right = allowed and locked.verify_token("".join(code.split()))
    # Raised out here, so that the failure stays counted.
    if not right:
        raise Refusal("Der Code stimmt nicht." if allowed else "Zu viele Versuche. Bitte warten.")


@transaction.atomic
def switch_on(device: TOTPDevice) -> None:
    TOTPDevice.objects.filter(pk=device.pk).update(confirmed=True)
    audit.record(device.user.username, "Zweiten Faktor eingeschaltet", device.user)


@transaction.atomic
def switch_off(user: User, actor: str) -> None:
    if TOTPDevice.objects.filter(user=user, confirmed=True).delete()[0]:
        audit.record(actor, "Zweiten Faktor ausgeschaltet", user)


def mark_passed(request: HttpRequest, device: TOTPDevice) -> None:
    request.session.cycle_key()
    request.session[DEVICE_ID_SESSION_KEY] = device.persistent_id


def is_passed(request: HttpRequest) -> bool:
    """Tells whether the session has passed the second factor, or the user has none."""
    device = device_of(request.user) if request.user.is_authenticated else None
    return device is None or request.session.get(DEVICE_ID_SESSION_KEY) == device.persistent_id


class SecondFactorMiddleware(MiddlewareMixin):
    """Until the code is in, a password opens nothing but the page that asks for it."""

    def process_view(
        self, request: HttpRequest, view: Callable[..., Any], *_: Any
    ) -> HttpResponse | None:
        if not getattr(view, "login_required", True) or is_passed(request):
            return None
        if request.resolver_match and request.resolver_match.url_name == "login_code":
            return None
        return redirect_to_login(request.get_full_path(), "login_code")

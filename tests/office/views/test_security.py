"""The defaults of a production installation, and the second factor."""

import logging
import os
import subprocess
import sys

import pytest
from django.contrib.auth.models import User
from django.core.management import call_command
from django.urls import reverse
from django_otp.oath import totp
from django_otp.plugins.otp_totp.models import TOTPDevice

from common.background import liveness
from common.roles import Role
from config.logs import DiscreetFormatter
from tests.conftest import ROOT
from tests.support import PASSWORD, approved_on, ready_tariff


@pytest.mark.slow
def test_with_no_setting_at_all_the_deploy_check_is_clean_and_the_key_is_private(tmp_path):
    env = {"PATH": os.environ["PATH"], "PREISBLATT_DATA": str(tmp_path / "data")}
    command = [sys.executable, "manage.py", "check", "--deploy", "--fail-level", "WARNING"]
    assert subprocess.run(command, cwd=ROOT, env=env, check=False).returncode == 0
    assert (tmp_path / "data/secret-key").stat().st_mode & 0o077 == 0


def test_pages_forbid_foreign_and_inline_code(client, db):
    assert "default-src 'self';" in client.get(reverse("login"))["Content-Security-Policy"]


def test_an_oversized_request_is_refused_unread(client):
    answer = client.post(reverse("login"), "x", content_type="text/plain", CONTENT_LENGTH=10**9)
    assert (answer.status_code, "größer als 60 MB" in answer.text) == (413, True)


def test_health(client, db, data_dir):
    data_dir.mkdir()
    assert (client.get("/health").status_code, client.get("/health?all").status_code) == (200, 503)
    for name in ("worker", "beat", "tick"):
        liveness.sign(name)
    assert all(client.get("/health?all").json().values())


def test_the_log_keeps_no_token_password_or_customer(settings):
    settings.GENESIS_TOKEN = "tok3n"
    customer = "Beispielkunde 7"
    try:
        raise ValueError(f"Failing row contains ({customer})")
    except ValueError:
        text = "tok3n redis://:geheim@host /einrichten/abc/ kunde@example.org"
        record = logging.LogRecord("x", logging.ERROR, "", 0, text, (), sys.exc_info())
    logged = DiscreetFormatter().format(record)
    assert logged.startswith("… redis://…@host /einrichten/…/ …")
    assert "builtins.ValueError" in logged
    assert customer not in logged


@pytest.fixture
def paired(client_as):
    client = client_as(Role.EDIT)
    assert "QR-Code" in client.get(reverse("second_factor")).text
    device = TOTPDevice.objects.get()
    client.post(reverse("second_factor"), {"code": f"{totp(device.bin_key):06}"})
    assert client.get(reverse("tariffs")).status_code == 200
    client.logout()
    client.post(reverse("login"), {"username": "edit", "password": PASSWORD})
    return client, device


def test_a_password_alone_opens_nothing_once_the_second_factor_is_on(paired):
    client, device = paired
    for name in ("tariffs", "second_factor", "password"):
        assert client.get(reverse(name)).url.startswith(reverse("login_code"))
    url = reverse("login_code") + "?next=//example.org/"
    # The code of the next half minute, as the present one is used up.
    assert client.post(url, {"code": f"{totp(device.bin_key, drift=1):06}"}).url == "/"
    assert client.get(reverse("tariffs")).status_code == 200


def test_guessing_codes_is_slowed_down(paired, settings):
    client, _ = paired
    settings.OTP_TOTP_THROTTLE_FACTOR = 3600
    assert "stimmt nicht" in client.post(reverse("login_code"), {"code": "x"}).text
    assert "Zu viele Versuche" in client.post(reverse("login_code"), {"code": "y"}).text


def test_the_shell_can_let_a_user_with_a_lost_phone_back_in(paired):
    client, _ = paired
    call_command("reset_login", User.objects.get().username)
    assert client.get(reverse("tariffs")).status_code == 200


def test_a_password_alone_shows_no_preview_of_the_public_pages(paired):
    client, device = paired
    url = reverse("public_prices", args=[approved_on(ready_tariff(), "2025-01-01").tariff.key])
    assert client.get(url).status_code == 404
    client.post(reverse("login_code"), {"code": f"{totp(device.bin_key, drift=1):06}"})
    assert client.get(url).status_code == 200


def test_a_key_that_an_earlier_session_saw_is_never_paired(client_as):
    client = client_as(Role.READ)
    seen = client.get(reverse("second_factor")).context["secret"]
    assert client.get(reverse("second_factor")).context["secret"] == seen
    client.logout()
    client.force_login(User.objects.get())
    assert client.get(reverse("second_factor")).context["secret"] != seen

"""Settings. Everything that differs between installations comes from the environment."""

import os
import secrets
import sys
from datetime import timedelta
from pathlib import Path
from urllib.parse import urlsplit

import fontpkg_source_sans_3

from config import environment as env

# A wheel carries templates/ and static/ inside this package; a checkout has them beside it.
_PACKAGE = Path(__file__).resolve().parent
ASSETS_DIR = _PACKAGE if (_PACKAGE / "templates").is_dir() else _PACKAGE.parent
FONTS_DIR = Path(fontpkg_source_sans_3.__file__).parent / "files"
DATA_DIR = env.data_folder()
DEMO = env.switch("PREISBLATT_DEMO")

# These commands leave no data folder behind, and run in a folder that cannot be written.
_STATELESS = {
    "calculate",
    "charge",
    "check_tariff",
    "read_indices",
    "verify",
    "help",
    "--help",
    "--version",
}
if len(sys.argv) < 2 or sys.argv[1] not in _STATELESS:
    SECRET_KEY = env.secret_key(DATA_DIR)
else:
    SECRET_KEY = secrets.token_urlsafe(50)

DEBUG = env.switch("PREISBLATT_DEBUG")

# Unless the address says http, a TLS proxy is in front. `serve` says so for its loopback port.
SITE_URL = env.site_url()
BEHIND_PROXY = not SITE_URL.startswith("http://")
ALLOWED_HOSTS = [urlsplit(SITE_URL).hostname or "", "127.0.0.1", "localhost", "[::1]"]
CSRF_TRUSTED_ORIGINS = [SITE_URL]
CSRF_FAILURE_VIEW = "common.web.middleware.form_expired"
SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = SECURE_SSL_REDIRECT = BEHIND_PROXY
CSRF_COOKIE_HTTPONLY = True
SECURE_REDIRECT_EXEMPT = [r"^health/?$"]
if BEHIND_PROXY:
    SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
    SECURE_HSTS_SECONDS = 365 * 24 * 3600
    SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = True
# A table file of 50 MB, and room for the form around it.
MAX_REQUEST_BYTES = 60_000_000

INSTALLED_APPS = [
    "office",
    "billing.quotes",
    "billing",
    "contracts.meters",
    "contracts.letters",
    "contracts",
    "pricing.changes",
    "pricing",
    "indices",
    "common",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.staticfiles",
    "django.forms",
    "axes",
    "bootstrap",
    "django_filters",
    "django_htmx",
    "django_otp",
    "django_otp.plugins.otp_totp",
    "django_tables2",
]

MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "common.web.middleware.EdgeMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.auth.middleware.LoginRequiredMiddleware",
    "office.accounts.second_factor.SecondFactorMiddleware",
    "common.web.access.RoleMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "common.web.middleware.RefusalMiddleware",
    "axes.middleware.AxesMiddleware",
]

ROOT_URLCONF = "config.urls"
WSGI_APPLICATION = "config.wsgi.application"

TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [ASSETS_DIR / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "common.web.access.page_context",
            ],
            "builtins": ["common.templatetags.german"],
        },
    }
]
FORM_RENDERER = "common.web.forms.Renderer"
DJANGO_TABLES2_TEMPLATE = "common/_table.html"

DATABASES = {"default": env.database(DATA_DIR)}
if "sqlite" in DATABASES["default"]["ENGINE"]:
    # SQLite has no row locks. IMMEDIATE makes each transaction the only writer from its start.
    DATABASES["default"]["OPTIONS"] = {
        "transaction_mode": "IMMEDIATE",
        "timeout": 60,
        "init_command": "PRAGMA journal_mode=WAL",
    }
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

REDIS_URL = env.redis_url()
TICK_SECONDS = env.count("PREISBLATT_TICK_SECONDS", 60)
WORKERS = env.count("PREISBLATT_WORKERS", 2)

EMAIL_BACKEND = "django.core.mail.backends.dummy.EmailBackend"
EMAIL_CONFIGURED = bool(_mail := env.mail())
vars().update(_mail)
EMAIL_TIMEOUT = 60
DEFAULT_FROM_EMAIL = env.text("PREISBLATT_MAIL_FROM", "preisblatt@localhost")

# Set but empty, it names no service at all.
GENESIS_URL = os.environ.get("GENESIS_URL", "https://genesis.destatis.de/genesisWS/rest/2020/")
GENESIS_TOKEN = env.text("GENESIS_TOKEN")

AUTHENTICATION_BACKENDS = [
    "axes.backends.AxesStandaloneBackend",
    "django.contrib.auth.backends.ModelBackend",
]
_VALIDATORS = "django.contrib.auth.password_validation"
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"{_VALIDATORS}.MinimumLengthValidator", "OPTIONS": {"min_length": 10}},
    {"NAME": f"{_VALIDATORS}.UserAttributeSimilarityValidator"},
    {"NAME": f"{_VALIDATORS}.CommonPasswordValidator"},
]
# By account, not by address: an office shares one address, and an attacker has many.
AXES_LOCKOUT_PARAMETERS = ["username"]
AXES_FAILURE_LIMIT = 5
AXES_COOLOFF_TIME = timedelta(minutes=15)
AXES_RESET_ON_SUCCESS = True
AXES_RESET_COOL_OFF_ON_FAILURE_DURING_LOCKOUT = False
AXES_LOCKOUT_TEMPLATE = "registration/locked.html"
AXES_DISABLE_ACCESS_LOG = True
SILENCED_SYSTEM_CHECKS = ["axes.W006"]
OTP_TOTP_ISSUER = "Preisblatt"
SESSION_COOKIE_AGE = 12 * 3600

# The tariff editor sends some 25 fields for each price and symbol.
DATA_UPLOAD_MAX_NUMBER_FIELDS = 20_000

LOGIN_URL = "login"
LOGIN_REDIRECT_URL = "home"
LOGOUT_REDIRECT_URL = "login"

LANGUAGE_CODE = "de"
TIME_ZONE = "Europe/Berlin"
USE_TZ = True

STATIC_URL = "/static/"
STATICFILES_DIRS = [ASSETS_DIR / "static", ("fonts", FONTS_DIR)]
# Served straight from the packages, so that no installation needs collectstatic.
WHITENOISE_USE_FINDERS = True

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {
        "plain": {
            "class": "config.logs.DiscreetFormatter",
            "format": "%(asctime)s %(levelname)s %(name)s %(message)s",
        }
    },
    "handlers": {"stderr": {"class": "logging.StreamHandler", "formatter": "plain"}},
    "root": {"handlers": ["stderr"], "level": "WARNING"},
    "loggers": {name: {"level": "ERROR"} for name in ("axes", "django.request", "fontTools")},
}

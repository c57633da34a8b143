import os

from django.core.wsgi import get_wsgi_application

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "config.settings")
application = get_wsgi_application()

from common.background import liveness  # noqa: E402 (it needs the models)

liveness.start_or_exit()

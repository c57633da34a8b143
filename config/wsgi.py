import os

from django.core.wsgi import get_wsgi_application

from common.background import liveness

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "config.settings")
application = get_wsgi_application()
liveness.mark_running()

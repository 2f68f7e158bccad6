import gc
import os

from django.core.wsgi import get_wsgi_application
from django.db import connections

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "portal.settings")
application = get_wsgi_application()

from core.locks import limit_long_waits  # noqa: E402
from portal.mode import require_matching_database  # noqa: E402  (needs the apps loaded)

require_matching_database()
limit_long_waits(4)  # of a process's eight threads
connections.close_all()  # the server forks next
gc.freeze()  # or every few pages would wait while the collector walks all the loaded code

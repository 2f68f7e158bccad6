import os
from unittest.mock import patch

with patch.dict(os.environ, CRCC_MODE="demo", CRCC_SECRET_KEY="tests", REDIS_URL=""):
    from portal.settings import *  # noqa: F403

PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
WHITENOISE_AUTOREFRESH = True

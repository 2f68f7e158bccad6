"""Settings come from the environment; docs/operations.md lists the variables."""

# ruff: noqa: F403
from portal.settings.api import *
from portal.settings.application import *
from portal.settings.logs import *
from portal.settings.products import *
from portal.settings.security import *
from portal.settings.segments import *
from portal.settings.site import *
from portal.settings.workers import *

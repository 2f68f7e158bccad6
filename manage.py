#!/usr/bin/env python
"""Django's management commands, on the embedded servers unless DATABASE_URL names a database."""

import sys

from portal.environment import manage

if __name__ == "__main__":
    manage(sys.argv)

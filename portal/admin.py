from portal.control import incidents  # noqa: F401
from portal.timetable import admin  # noqa: F401

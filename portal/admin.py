from portal.timetable import admin  # noqa: F401

from portal.reports.models import Statement

__all__ = ["Statement"]

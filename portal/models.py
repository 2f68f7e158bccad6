from portal.demo.mailbox import Letter
from portal.reports.models import Statement

__all__ = ["Letter", "Statement"]

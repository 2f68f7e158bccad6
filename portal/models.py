from portal.demo.mailbox import Letter
from portal.reports.models import Report, ReportPart, Statement

__all__ = ["Letter", "Report", "ReportPart", "Statement"]

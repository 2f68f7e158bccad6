from portal.control.models import CloseRun
from portal.demo.mailbox import Letter
from portal.reconciliation.models import Reconciliation
from portal.reports.models import Report, ReportPart, Statement

__all__ = ["CloseRun", "Letter", "Reconciliation", "Report", "ReportPart", "Statement"]

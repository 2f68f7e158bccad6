from portal.control.models import CloseRun, Rerun
from portal.demo.mailbox import Letter
from portal.reconciliation.models import Reconciliation
from portal.reports.models import Report, ReportPart, Statement
from portal.reports.printing.models import PrintedPart, Printout

__all__ = [
    "CloseRun",
    "Letter",
    "PrintedPart",
    "Printout",
    "Reconciliation",
    "Report",
    "ReportPart",
    "Rerun",
    "Statement",
]

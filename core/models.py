from core.alarms import JobAlarm
from core.approvals.attachments import Attachment
from core.approvals.models import Approval
from core.audit import AuditRecord, AuditSeal
from core.clock import SimulatedClock
from core.incidents.models import Incident
from core.jobs import JobRun
from core.ledger import Entry
from core.messages import Message
from core.notifications import Notification
from core.printing.models import Document, DocumentPart
from core.recall import ChangeMark, watch
from core.web.idempotency import StoredAnswer

__all__ = [
    "Approval",
    "Attachment",
    "AuditRecord",
    "AuditSeal",
    "ChangeMark",
    "Document",
    "DocumentPart",
    "Entry",
    "Incident",
    "JobAlarm",
    "JobRun",
    "Message",
    "Notification",
    "SimulatedClock",
    "StoredAnswer",
]

watch(Incident)

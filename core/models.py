from core.audit import AuditRecord
from core.clock import SimulatedClock
from core.jobs import JobRun
from core.ledger import Entry
from core.messages import Message

__all__ = ["AuditRecord", "Entry", "JobRun", "Message", "SimulatedClock"]

"""Tells `core.words`, which may import none of them, what the codes of every package mean."""

from accounts.models import Holder
from accounts.users.models import Profile
from core.access import Right
from core.words import codes, facts, ledger
from guarantees.collateral.models import Purpose
from market.models import Parameter
from market.sessions import Session
from portal.timetable.scopes import SCOPES
from portal.timetable.table import JOBS
from portal.wording.actions import WORDING
from portal.wording.facts import FACTS


def register_wording() -> None:
    parameters = dict(Parameter._meta.get_field("name").flatchoices)
    codes.ACTIONS.update(WORDING)
    codes.JOBS.update({name: each.label for name, each in SCOPES.items()})
    codes.JOBS.update({name: each.label for name, each in JOBS.items()})
    codes.NAMES.update({**parameters, **dict(Session.choices)})
    ledger.PURPOSES.update(Purpose.choices)
    facts.LABELS.update({**dict(Holder.Screening.choices), **FACTS})
    facts.VALUES.update(before=dict(Profile.choices), after=dict(Profile.choices), scopes=dict(Right.choices))

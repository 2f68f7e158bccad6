"""Stand-by letters of credit, and the conditions of art. 1.6.5.12."""

from datetime import timedelta

from dateutil.relativedelta import relativedelta
from django.db import transaction
from django.db.models import Q
from django.forms.models import model_to_dict
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, gettext_noop

from accounts.models import Member, User
from core import audit, clock, locks
from core.access import Duty, Right
from core.actors import require
from core.approvals.services import four_eyes
from core.database import save_valid
from core.notifications import notify, users_with
from core.refusals import Refusal
from guarantees import exposures
from guarantees.limits.models import StandbyLetter
from guarantees.limits.standing import standings
from market import sessions
from market.parameters import Parameters

ARTICLE = "1.6.5.12"
DAYS_TO_REPLACE = 5


@four_eyes("letter.accept", gettext_lazy("Accept a stand-by letter"), Right.OPERATE)
@transaction.atomic
def accept_letter(*, actor: User | None, letter: StandbyLetter) -> None:
    """A renewal is a new letter that starts when the old one ends."""
    require(actor, Right.OPERATE, Duty.RISK)
    locks.take(locks.Lock.BOOKS)
    parties = (letter.applicant, letter.issuer)
    others = StandbyLetter.objects.filter(
        issuer=letter.issuer, starts_on__lte=letter.expires_on, expires_on__gte=letter.starts_on
    )
    issued = sum(each.amount for each in others.filter(Q(ended_on=None) | Q(ended_on__gte=letter.starts_on)))
    cap = letter.issuer.technical_equity * Parameters(clock.today())["letter_cap"]
    shortest, longest = (letter.starts_on + relativedelta(months=months) for months in (6, 12))
    for holds, code, message, field in (
        (
            letter.applicant != letter.issuer
            and all(each.status == Member.Status.ACTIVE and not each.clearing_member for each in parties),
            "letter_parties",
            _("The applicant and the issuer are two different active clearing members."),
            "issuer",
        ),
        (
            letter.is_irrevocable,
            "letter_form",
            _("The letter must be irrevocable, on first demand and in pesos."),
            "is_irrevocable",
        ),
        (
            letter.issuer_qualifies,
            "letter_issuer",
            _("The issuer must be supervised and rated AAA."),
            "issuer_qualifies",
        ),
        (
            shortest <= letter.expires_on <= longest,
            "letter_term",
            _("A letter runs for six months to a year."),
            "expires_on",
        ),
        (
            0 < letter.amount <= cap - issued,
            "letter_cap",
            _("The issuer's letters would exceed their share of its equity."),
            "amount",
        ),
    ):
        if not holds:
            raise Refusal(code, message, ARTICLE, field=field)
    save_valid(letter)
    for party in parties:
        audit.record(actor, "letter.accepted", letter, party.code, values=model_to_dict(letter))


@transaction.atomic
def cancel_letter(*, actor: User | None, letter: StandbyLetter) -> None:
    """Only if the applicant stays within its limits without it."""
    _end(actor, letter, business_days=0)
    standing = standings(exposures.refresh())[letter.applicant_id]
    if min(standing.lri.headroom, standing.lmc.headroom) < 0:
        raise Refusal("letter_needed", _("The applicant still needs this letter to stay within its limits."), ARTICLE)


@transaction.atomic
def disqualify_letter(*, actor: User | None, letter: StandbyLetter) -> None:
    """Its issuer no longer qualifies, so the applicant has five business days to replace it."""
    _end(actor, letter, business_days=DAYS_TO_REPLACE)
    text = gettext_noop("The stand-by letter %(letter)s counts only until %(day)s. Replace it.")
    path = f"/guarantees/limits/{letter.applicant.code}/"
    notify(users_with(Right.READ_FIRM, letter.applicant), text, path, letter=letter.reference, day=str(letter.ended_on))


def _end(actor: User | None, letter: StandbyLetter, business_days: int) -> None:
    require(actor, Right.OPERATE, Duty.RISK)
    locks.take(locks.Lock.BOOKS)
    letter.refresh_from_db()
    today = clock.today()
    last_day = sessions.calendar().add(today, business_days) if business_days else today - timedelta(days=1)
    letter.ended_on = min(last_day, letter.ended_on or last_day)
    letter.save(update_fields=["ended_on"])
    audit.record(actor, "letter.ended", letter, letter.applicant.code, last_day=letter.ended_on)

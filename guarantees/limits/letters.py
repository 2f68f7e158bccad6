"""Stand-by letters of credit, and the conditions of art. 1.6.5.12."""

from datetime import date, timedelta

from dateutil.relativedelta import relativedelta
from django.db import transaction
from django.db.models import Q, QuerySet
from django.forms.models import model_to_dict
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, gettext_noop

from accounts.models import Member, User
from core import audit, clock, locks
from core.access import Duty, Right
from core.actors import require
from core.approvals.by_hand import by_hand
from core.approvals.services import four_eyes
from core.database import save_valid
from core.notifications import notify, users_with
from core.refusals import Refusal
from guarantees import exposures
from guarantees.limits.models import StandbyLetter
from guarantees.limits.standing import letters_in_force, standings
from market import sessions
from market.parameters import Parameters

ARTICLE = "1.6.5.12"
DAYS_TO_REPLACE = 5  # for the LRI
DAYS_TO_REPLACE_FOR_LMC = 10

gettext_noop("The stand-by letter %(letter)s counts only until %(day)s. Replace it.")  # stored notices have it


@four_eyes("letter.accept", gettext_lazy("Accept a stand-by letter"), Right.OPERATE)
@transaction.atomic
def accept_letter(*, actor: User | None, letter: StandbyLetter) -> None:
    """A renewal is a new letter that starts when the old one ends."""
    require(actor, Right.OPERATE, Duty.RISK)
    locks.take(locks.Lock.BOOKS)
    parties = [Member.objects.get(pk=pk) for pk in (letter.applicant_id, letter.issuer_id)]
    others = StandbyLetter.objects.filter(
        issuer=letter.issuer, starts_on__lte=letter.expires_on, expires_on__gte=letter.starts_on
    )
    still_counting = Q(ended_on=None) | Q(ended_on__gte=letter.starts_on) | Q(lmc_ended_on__gte=letter.starts_on)
    issued = sum(each.amount for each in others.filter(still_counting))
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


@four_eyes("letter.cancel", gettext_lazy("Cancel a stand-by letter"), Right.OPERATE, for_operators=by_hand)
@transaction.atomic
def cancel_letter(*, actor: User | None, letter: StandbyLetter) -> None:
    """Only if the applicant is not in default, and stays within its limits without it."""
    _begin(actor, letter)
    _end(actor, letter, _yesterday())
    standing = standings(exposures.refresh()).get(letter.applicant_id)
    if standing is None:  # it has withdrawn
        return
    is_in_default = standing.member.default_stage == Member.DefaultStage.DECLARED
    if is_in_default or min(standing.lri.headroom, standing.lmc.headroom) < 0:
        raise Refusal("letter_needed", _("The applicant still needs this letter to stay within its limits."), ARTICLE)


@four_eyes("letter.disqualify", gettext_lazy("Disqualify a stand-by letter"), Right.OPERATE, for_operators=by_hand)
@transaction.atomic
def disqualify_letter(*, actor: User | None, letter: StandbyLetter) -> None:
    """Its issuer no longer qualifies. The applicant has five business days for its LRI, and ten for its LMC."""
    _begin(actor, letter)
    calendar, today = sessions.calendar(), clock.today()
    _end(actor, letter, calendar.add(today, DAYS_TO_REPLACE), calendar.add(today, DAYS_TO_REPLACE_FOR_LMC))
    text = gettext_noop(
        "The stand-by letter %(letter)s counts for the LRI until %(day)s, and for the LMC until %(later)s. Replace it."
    )
    _tell_applicant(letter, text, day=str(letter.ended_on), later=str(letter.lmc_ended_on or letter.ended_on))


def warn_applicants_of(issuer: Member) -> None:
    """Called as it is declared in default, from when its letters do not count."""
    for letter in letters_in_force(clock.today(), for_lmc=True).filter(issuer=issuer):
        text = gettext_noop("The stand-by letter %(letter)s no longer counts: its issuer is in default. Replace it.")
        _tell_applicant(letter, text)


def end_letters_of(member: Member) -> None:
    """Those that it issued or received, once it has been closed out."""
    for letter in _unexpired().filter(Q(applicant=member) | Q(issuer=member)):
        _end(None, letter, _yesterday())


def wind_up_letters_of(member: Member) -> None:
    """It is leaving: those that it received end, and those that it issued must be replaced."""
    for letter in _unexpired().filter(applicant=member):
        _end(None, letter, _yesterday())
    for letter in _unexpired().filter(issuer=member, ended_on=None):
        disqualify_letter(actor=None, letter=letter)


def _unexpired() -> QuerySet[StandbyLetter]:
    return StandbyLetter.objects.filter(expires_on__gte=clock.today()).order_by("id")


def _yesterday() -> date:
    return clock.today() - timedelta(days=1)


def _tell_applicant(letter: StandbyLetter, text: str, **facts: str) -> None:
    path = f"/guarantees/limits/{letter.applicant.code}/"
    notify(users_with(Right.READ_FIRM, letter.applicant), text, path, letter=letter.reference, **facts)


def _begin(actor: User | None, letter: StandbyLetter) -> None:
    require(actor, Right.OPERATE, Duty.RISK)
    locks.take(locks.Lock.BOOKS)
    letter.refresh_from_db()


def _end(actor: User | None, letter: StandbyLetter, last_day: date, last_day_for_lmc: date | None = None) -> None:
    """A second act can only bring its end forward."""
    for_lmc = min(last_day_for_lmc or last_day, letter.lmc_ended_on or letter.ended_on or date.max)
    letter.ended_on = min(last_day, letter.ended_on or date.max)
    letter.lmc_ended_on = for_lmc if for_lmc > letter.ended_on else None
    letter.save(update_fields=["ended_on", "lmc_ended_on"])
    audit.record(actor, "letter.ended", letter, letter.applicant.code, last_day=letter.ended_on)

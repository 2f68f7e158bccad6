"""The accounts to which a user can allocate, found by their code, or by their holder's name or document."""

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from accounts.models import Account, Member, User
from accounts.sas.finding import find_accounts
from core import clock
from core.access import Right
from core.refusals import Refusal
from core.tables.values import folded

ARTICLE = "4.3.1.3"
MOST_SUGGESTIONS, MOST_CANDIDATES, MOST_NAMED = 2_000, 200, 5


def own_members(user: User | None) -> QuerySet[Member]:
    return Member.objects.all() if not user or user.sees_every_member else Member.objects.filter(pk=user.member_id or 0)


def _usable(member: int | None, book: str) -> QuerySet[Account]:
    accounts = Account.objects.taking_trades(book, clock.today()).filter(member=member)
    return accounts.select_related("holder").order_by("code")


def suggested_accounts(member: int | None, book: str = Account.Book.CASH) -> QuerySet[Account]:
    return _usable(member, book)[:MOST_SUGGESTIONS]


def find_account(actor: User | None, member: int, book: str, text: str) -> Account:
    """Only whole words or a whole document choose an account, so that a slip cannot land on another client."""
    usable, text = _usable(member, book), text.replace("\0", "").strip()
    if account := usable.filter(code=text.upper()).first():
        return account
    knows_holders = actor is None or actor.may(Right.READ_FIRM)
    similar = list(find_accounts(usable, text)[:MOST_CANDIDATES]) if knows_holders else []
    words = _words(text)
    named = [each for each in similar if words and words <= _name(each)]
    exact = [each for each in similar if folded(text) in _documents(each) or (words and words == _name(each))]
    chosen = exact or named
    if len(chosen) == 1 and len(similar) < MOST_CANDIDATES:
        return chosen[0]
    if similar:
        titles = "; ".join(each.title for each in (chosen or similar)[:MOST_NAMED])
        message = _("“%(text)s” does not single out an account. Use one of these codes: %(accounts)s.")
        raise Refusal("ambiguous_account", message % {"text": text, "accounts": titles}, ARTICLE)
    message = _("%(account)s is not an active final account of the member for this product.")
    raise Refusal("invalid_account", message % {"account": text}, ARTICLE)


def _words(text: str) -> set[str]:
    return {folded(word) for word in text.replace(",", " ").split()} - {""}


def _name(account: Account) -> set[str]:
    return _words(account.holder.name if account.holder else account.name)


def _documents(account: Account) -> set[str]:
    """A NIT is typed with or without its check digit."""
    number = account.holder.document_number if account.holder else ""
    return {folded(number), folded(number.partition("-")[0])} - {""}

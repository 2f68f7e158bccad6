from django.utils.translation import gettext_lazy as _

from accounts.models import Account
from accounts.segments import AccountSegment, standard_accounts_in


class Equities(AccountSegment):
    code = "equities"
    label = _("Equities")
    books = (Account.Book.CASH, Account.Book.FINANCING)
    standard_accounts = standard_accounts_in(*books)

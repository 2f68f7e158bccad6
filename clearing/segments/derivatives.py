from django.utils.translation import gettext_lazy as _

from accounts.models import Account
from accounts.segments import AccountSegment, standard_accounts_in


class Derivatives(AccountSegment):
    code = "derivatives"
    label = _("Derivatives")
    books = (Account.Book.DERIVATIVES,)
    standard_accounts = standard_accounts_in(*books)
    linked_cash_account = "P1401"  # art. 2.3.1.1

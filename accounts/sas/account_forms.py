"""The form of an account offers only the choices that fit its member and holder."""

from collections.abc import Iterable, Sequence

from django import forms
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from accounts.models import Account, Agent, Holder, Member
from accounts.segments import books_outside
from core.refusals import Text
from core.web.forms import form_for

Kind = Account.Kind
HOLDERS_KINDS = [
    (Kind.ISA, _("ISA: the client's own account")),
    (Kind.OSA_CLIENT, _("OSA: grouped in an omnibus account")),
]
HOLDERS_KINDS += [(Kind.ISA_GROSS, _("ISA, recorded gross (MILA)"))]
MEMBERS_KINDS = [(Kind.OSA, _("Omnibus account (OSA)")), (Kind.OWN, _("Additional own account"))]
MEMBERS_KINDS += [(Kind.OSA_CLIENT, _("Unknown foreign clients, grouped in an omnibus account"))]


def _choice(name: str, options: Iterable[tuple[str, Text]], required: bool = False) -> forms.ChoiceField:
    label = capfirst(getattr(Account._meta.get_field(name), "verbose_name", ""))
    return forms.ChoiceField(label=label, required=required, choices=[*([] if required else [("", "—")]), *options])


def account_form(member: Member, holder: Holder | None, names: Sequence[str]) -> type[forms.Form]:
    active = member.accounts.filter(status=Account.Status.ACTIVE).order_by("code")
    cash = active.filter(book=Account.Book.CASH, **({"holder": holder} if holder else {"kind": Kind.OWN}))
    agents = list(Agent.objects.exclude(status=Agent.Status.WITHDRAWN))
    closed = books_outside(member.segments)
    special: dict[str, forms.Field] = {
        "kind": _choice("kind", HOLDERS_KINDS if holder else MEMBERS_KINDS, required=True),
        "book": _choice("book", [each for each in Account.Book.choices if each[0] not in closed], required=True),
        "omnibus": _choice("omnibus", [(each.code, each.title) for each in active.filter(kind=Kind.OSA)]),
        "cash_account": _choice("cash_account", [(each.code, each.title) for each in cash]),
        "custodian": _choice("custodian", [(each.code, str(each)) for each in agents if each.is_custodian]),
        "payment_agent": _choice("payment_agent", [(each.code, str(each)) for each in agents if each.is_payment_agent]),
        "code": forms.CharField(
            label=_("Code"), max_length=5, required=False, help_text=_("Left empty, one is assigned.")
        ),
        "agents_may_view": forms.BooleanField(
            label=_("Let its agents consult the account"), required=False, initial=True
        ),
    }
    return form_for(Account, *names, **{name: field for name, field in special.items() if name in names})

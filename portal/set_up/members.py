"""A file of members."""

import re
from dataclasses import dataclass
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from accounts.members.segments import in_order
from accounts.members.services import admit_member
from accounts.models import Member, User
from accounts.sas.identity import normalise_nit
from accounts.segments import SEGMENTS
from core import bounds, formats
from core.incidents.services import in_every_language
from core.refusals import Refusal
from core.tables.columns import Choice, Code, Column, Flag, Number, Text
from core.tables.values import Style, read_choice, read_text
from portal.set_up.rows import Kind, Outcome, Values, check_same, stated


@dataclass(frozen=True)
class Segments(Column):
    """`equities, derivatives`, by code or by name in either language."""

    def parse(self, cell: Any, style: Style) -> list[str]:
        names = {code: tuple(in_every_language(each.label).values()) for code, each in SEGMENTS.items()}
        parts = [part for part in re.split(r"[,;+/]", read_text(cell, 200)) if part.strip()]
        return in_order(read_choice(part, names) for part in parts)


KINDS = {
    "general": ("liquidador general",),
    "individual": ("liquidador individual",),
    "non_clearing": ("no liquidador",),
}
COLUMNS = (
    Code("code", ("member", "código", "miembro"), longest=10),
    Text("name", ("nombre", "razón social")),
    Choice("kind", ("tipo",), choices=KINDS),
    Code("clearing_member", ("miembro liquidador",), required=False),
    Number("technical_equity", ("patrimonio técnico",), decimals=0, allow_zero=True, below=bounds.EQUITY),
    Segments("segments", ("segmentos",), required=False),
    Text("nit", required=False, longest=20),
    Text("cud_account", ("cuenta CUD",), required=False, longest=20),
    Flag("four_eyes", ("doble aprobación",), required=False),
    Flag("invests_cash", ("invierte efectivo",), required=False),
)


def store_member(actor: User | None, values: Values, source: str) -> Outcome:
    terms = stated(values, [column.name for column in COLUMNS])
    if "nit" in terms:
        terms["nit"] = normalise_nit(terms["nit"])
    if clearer := terms.get("clearing_member"):
        terms["clearing_member"] = Member.objects.filter(code=clearer).first()
        if terms["clearing_member"] is None:
            raise Refusal("unknown_member", _("No member has this code."), field="clearing_member")
    if stored := Member.objects.filter(code=terms["code"]).first():
        check_same(stored, terms)
        return Outcome(stored.code, "")
    member = admit_member(actor=actor, member=Member(**terms))
    facts = (
        member.name,
        member.nit and f"NIT {member.nit}",
        member.get_kind_display() + (f" ({clearer})" if clearer else ""),
        formats.pesos(member.technical_equity),
        member.segments_in_words,
        member.cud_account and f"CUD {member.cud_account}",
    )
    return Outcome(member.code, " · ".join(filter(None, facts)))


MEMBERS = Kind(
    label=gettext_lazy("Members"),
    columns=COLUMNS,
    key="code",
    rank=lambda values: bool(values["clearing_member"]),
    store=store_member,
    examples=(
        {"code": "EX1", "name": "Ejemplo Uno S.A.", "kind": "general", "technical_equity": 120_000_000_000},
        {
            "code": "EX2",
            "name": "Ejemplo Dos S.A.",
            "kind": "non_clearing",
            "clearing_member": "EX1",
            "technical_equity": 15_000_000_000,
            "segments": "equities",
        },
    ),
)

"""The depository's statement of holdings (semt.002), asked for at each close (semt.021) and compared with the ledger.

It covers the clearing house's own accounts and the collateral that it holds. Of members' accounts the ledger knows
only what went in and out.
"""

import hashlib
import json
from collections import Counter
from collections.abc import Iterator
from datetime import date
from pathlib import Path

from django.db import transaction
from django.utils.translation import gettext_lazy as _
from django.utils.translation import gettext_noop

from clearing.depository import folders
from clearing.depository.iso20022 import document
from clearing.depository.models import FileOrder
from clearing.depository.reading import BadAnswer, Document, Node
from clearing.depository.wires import safekeeping_account
from core import audit, clock, formats, locks, messages, transfers
from core.database import query
from core.incidents.models import Incident
from core.incidents.services import close_all, open_incident
from core.incidents.setbacks import Remedy, Setback, words
from core.ledger import HOUSE
from core.messages import Message
from core.money import PESO
from market import sessions
from market.models import Instrument
from market.sessions import Session

MESSAGE = "semt.002"
QUERY, PAGE, COMPARED = "holdings_query", "holdings_statement", "holdings_compared"
SCOPE, MISSING = "holdings", "statement"
Place = tuple[str, str]  # an account and a symbol


def send_query(root: Path, asked: Message) -> None:
    content = {
        "StmtReqd/Nb/LngNb": f"{MESSAGE}.001.11",
        "StmtGnlDtls": {"StmtDtOrPrd/StmtDt/Dt": asked.body["date"], "UpdTp/Cd": "COMP", "StmtBsis/Cd": "SETT"},
        "SfkpgAcct/Id": HOUSE,
    }
    path = folders.subfolder(root, "out") / f"CRCC-{asked.pk}-Q.xml"
    folders.write(path, document("semt.021.001.08", {"SctiesStmtQry": content}))


def take_page(found: Document) -> None:
    body = found.body
    if (body.optional("StmtGnlDtls/UpdTp/Cd"), body.optional("StmtGnlDtls/StmtBsis/Cd")) != ("COMP", "SETT"):
        raise BadAnswer("A statement must be complete (COMP), and of what has settled (SETT).")
    if (account := body.text("SfkpgAcct/Id")) != HOUSE:
        raise BadAnswer(
            f"The statement is of {account[:40]!a}. It must be of {HOUSE}, with the others as sub-accounts."
        )
    day = body.day("StmtGnlDtls/StmtDtTm")
    if day > clock.today():
        raise BadAnswer(f"The statement is of {day}, which has not come.")
    holdings = list(_balances(HOUSE, body, "BalForAcct"))
    for each in body.all("SubAcctDtls"):
        holdings += _balances(each.text("SfkpgAcct/Id"), each, "BalForSubAcct")
    page = {
        "date": str(day),
        "statement": body.optional("StmtGnlDtls/StmtId"),
        "page": body.whole("Pgntn/PgNb"),
        "is_last": body.text("Pgntn/LastPgInd") in ("true", "1"),
        "holdings": holdings,
    }
    digest = hashlib.sha256(json.dumps(page).encode()).hexdigest()[:16]
    messages.receive(f"{PAGE}:{day}:{digest}", PAGE, page)


def _balances(account: str, holder: Node, path: str) -> Iterator[list[str | int]]:
    for each in holder.all(path):
        sign = -1 if each.optional("AggtBal/ShrtLngInd") == "SHOR" else 1
        yield [account[:35], each.text("FinInstrmId/ISIN")[:12], sign * each.quantity("AggtBal/Qty/Qty/Qty")]


def compare(page: Message) -> None:
    """Once all the pages of a statement are in, unless a later day's has come."""
    day = date.fromisoformat(page.body["date"])
    received = Message.objects.filter(reference__startswith=f"{PAGE}:").order_by("id")
    same = received.filter(reference__startswith=f"{PAGE}:{day}:", body__statement=page.body["statement"])
    pages = {each.body["page"]: each.body for each in same}
    last = next((number for number, each in pages.items() if each["is_last"]), 0)
    is_whole = last and sum(1 <= number <= last for number in pages) == last
    if not is_whole or received.filter(body__date__gt=str(day)).exists():
        return
    locks.take(locks.Lock.BOOKS)
    symbols = dict(Instrument.objects.values_list("isin", "symbol"))
    theirs: Counter[Place] = Counter()
    for number in range(1, last + 1):
        for account, isin, quantity in pages[number]["holdings"]:
            theirs[account, symbols.get(isin, isin)] += quantity
    ours, moving = ledger_holdings(day), _moving()
    breaks = sorted(place for place in {*ours, *theirs} - moving if ours[place] != theirs[place])
    for place in breaks:
        open_incident(SCOPE, " ".join(place), _break(day, place, ours[place], theirs[place]), day=day)
    undecided = [" ".join(place) for place in (*breaks, *moving)]
    close_all(Incident.objects.filter(scope=SCOPE).exclude(unit__in=undecided))
    audit.record(None, "holdings.compared", day, holdings=len({*ours, *theirs}), breaks=len(breaks))
    done = {"direction": Message.Direction.IN, "kind": COMPARED, "body": {}, "created_at": clock.now()}
    Message.objects.get_or_create(reference=f"{COMPARED}:{day}", defaults={**done, "handled_at": clock.now()})


def ledger_holdings(day: date) -> Counter[Place]:
    rows = query(
        """SELECT account, asset, sum(change) FROM core_entry,
                  LATERAL (VALUES (target, amount), (source, -amount)) AS ends (account, change)
           WHERE asset <> %s AND business_date <= %s AND account ~ '^(house|collateral|suspense)(:|$)'
           GROUP BY 1, 2 HAVING sum(change) <> 0""",
        [PESO, day],
    )
    holdings: Counter[Place] = Counter()
    for account, asset, quantity in rows:
        holdings[safekeeping_account(account), asset] += int(quantity)
    return holdings


def _moving() -> set[Place]:
    """What an unanswered order may have moved already."""
    return {
        (safekeeping_account(account), each.asset)
        for sent in FileOrder.objects.filter(is_open=True).select_related("order")
        for each in transfers.movements_of(sent.order)
        for account in (each.source, each.target)
    }


def _break(day: date, place: Place, ours: int, theirs: int) -> Setback:
    account, symbol = place
    text = gettext_noop("On %(day)s the depository has %(theirs)s %(symbol)s in %(account)s, and the ledger %(ours)s.")
    figures = {"ours": formats.number(ours), "theirs": formats.number(theirs)}
    remedy = Remedy(_("Compare the ledger's entries with the depository's"), f"/admin/core/entry/?q={symbol}")
    return Setback(
        "holdings_break", words(text, day=str(day), symbol=symbol, account=account, **figures), remedy=remedy
    )


@transaction.atomic
def follow_closes() -> bool:
    """Asks when a close opens, and says whether it did now. A statement that is not in by its end is an incident."""
    now = clock.now()
    today = now.date()
    asked = Message.objects.filter(reference__startswith=f"{QUERY}:").order_by("-id")
    days = [date.fromisoformat(each.body["date"]) for each in asked[:2]]
    has_opened = now.time() >= sessions.windows(today)[Session.CLOSE].opens
    if has_opened and today not in days and sessions.calendar().is_business_day(today):
        messages.send(f"{QUERY}:{today}", QUERY, {"date": str(today)})
        return True
    for day in days:
        if Message.objects.filter(reference=f"{COMPARED}:{day}").exists():
            break
        if now >= sessions.closing_of(Session.CLOSE, day):
            _miss(day)
            break
    return False


def _miss(day: date) -> None:
    if not Incident.objects.open().filter(scope=SCOPE, unit=MISSING, business_date=day).exists():
        text = gettext_noop("The depository's statement of holdings of %(day)s has not come.")
        remedy = Remedy(_("Ask the depository for it"), "")
        open_incident(SCOPE, MISSING, Setback("no_statement", words(text, day=str(day)), remedy=remedy), day=day)

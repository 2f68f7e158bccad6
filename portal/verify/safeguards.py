"""What must hold whatever happened: delivery against payment, single charges, and whose collateral serves whom."""

from portal.verify.comparison import never
from portal.verify.membership import BOOKS
from portal.verify.settlement import entries_of

CLIENT_KINDS = "('isa', 'isa_gross', 'osa', 'osa_client')"
ACCOUNTS = "accounts_account a JOIN accounts_member m ON m.id = a.member_id"

# A debt without a net payment is for late shares if it arose at the instant of their delivery, for what they cost.
# An omnibus account that owes a net payment does get its clients' shares, which are held on their way to them.
DELIVERY_AGAINST_PAYMENT = never(
    "No shares have gone to a buyer that still owes their price",
    "the quantity delivered",
    f"""SELECT format('instruction %%s of %%s', i.id, m.code), CASE WHEN EXISTS (
                   SELECT FROM clearing_debt debt
                   WHERE debt.paid_at IS NULL AND debt.member_id = coalesce(m.clearing_member_id, m.id)
                     AND debt.since <= e.at
                     AND (debt.payment_id = i.payment_id AND a.kind <> 'osa' OR debt.payment_id IS NULL AND EXISTS (
                         SELECT FROM clearing_delay d JOIN clearing_delaystep step ON step.delay_id = d.id
                         WHERE d.buyer_id = i.id AND (step.at, -step.amount) = (debt.since, debt.amount))))
               THEN e.amount ELSE 0 END
        FROM {entries_of("instruction")} JOIN clearing_instruction i ON i.id = e.item AND i.quantity > 0
        JOIN accounts_member m ON m.id = i.member_id
        JOIN accounts_account a ON a.id = coalesce(i.client_id, i.account_id)
        WHERE e.target = concat_ws(':', 'securities', m.code, a.code)
          AND EXISTS (SELECT FROM clearing_debt WHERE paid_at IS NULL)""",
)

# A correction subtracts what had been charged, and so is no second penalty.
PENALTIES = never(
    "A delay pays one penalty a day",
    "the number of further penalties",
    """SELECT format('delay %%s on %%s', delay_id,
                     coalesce((working ->> 'close')::date, (at AT TIME ZONE 'America/Bogota')::date)), count(*) - 1
       FROM clearing_delaystep WHERE what = 'penalty' AND coalesce(working ->> 'formula', '') !~ '−' GROUP BY 1""",
)

# Each account's result on a contract is rounded by itself, so each charge may leave a peso.
BETWEEN_MEMBERS = never(
    "What members are charged for each other adds up to nothing",
    "the amount left with the clearing house",
    """SELECT concat_ws(' ', computed_on, concept),
              CASE WHEN abs(sum(amount)) > count(*) THEN -sum(amount) ELSE 0 END
       FROM clearing_charge
       WHERE concept IN ('variation', 'premium', 'exercise', 'expiry', 'delay_penalty', 'cash_settlement', 'interest',
                         'coupon')
       GROUP BY 1""",
)

# It goes back to its owner, follows its owner or heir to another account, or passes through a default's own postings.
CLIENTS_COLLATERAL = never(
    "A client's collateral leaves only for that client",
    "the amount that went elsewhere",
    f"""SELECT concat_ws(' ', e.source, e.asset, 'to', e.target), CASE
                   WHEN e.key ~ '^(default|leaving):' OR e.target IN ('issuer', 'cash:' || m.code) THEN 0
                   WHEN e.target = 'suspense:' || e.source THEN 0
                   WHEN e.target = concat_ws(':', 'securities', m.code, a.code) THEN 0
                   WHEN EXISTS (
                       SELECT FROM clearing_positiontransfer t JOIN accounts_account heir ON heir.id = t.target_id
                       WHERE (t.source_id, t.status, t.cause) = (a.id, 'done', 'succession')
                         AND heir.code = split_part(e.target, ':', 4)) THEN 0
                   WHEN EXISTS (
                       SELECT FROM accounts_account other JOIN accounts_member firm ON firm.id = other.member_id
                       LEFT JOIN accounts_holder owner ON owner.id = other.holder_id
                       WHERE e.target ~ '^collateral:' AND other.kind IN {CLIENT_KINDS}
                         AND (firm.code, other.code) = (split_part(e.target, ':', 2), split_part(e.target, ':', 4))
                         AND (owner.document_number, owner.fund_code)
                             IS NOT DISTINCT FROM (h.document_number, h.fund_code)) THEN 0
                   ELSE e.amount END
        FROM {ACCOUNTS} LEFT JOIN accounts_holder h ON h.id = a.holder_id
        JOIN core_entry e ON (m.code, a.code) = (split_part(e.source, ':', 2), split_part(e.source, ':', 4))
        WHERE e.source ~ '^collateral:[^:]+:(position|client):' AND a.kind IN {CLIENT_KINDS}""",
)

# Layers 5 to 7 are the members' contributions, and what they must add to them.
FUNDS = never(
    "A segment's fund has served only that segment",
    "the amount borne from outside it, or beyond its loss",
    f"""WITH borne AS (
            SELECT d.id, d.report, part.* FROM clearing_default d,
                   jsonb_to_recordset(d.report -> 'borne') AS part (segment text, layer int, who text, amount bigint)
            WHERE part.layer BETWEEN 5 AND 7 AND part.segment IS NOT NULL)
        SELECT format('default %%s, %%s in %%s', id, who, segment), amount * (NOT EXISTS (
                   SELECT FROM {ACCOUNTS} JOIN (VALUES {BOOKS}) books (book, segment) USING (book)
                   WHERE (m.code, books.segment) = (who, borne.segment)))::int
        FROM borne
        UNION ALL
        SELECT format('default %%s, %%s', id, borne.segment), greatest(0, sum(amount) - min(loss))
        FROM borne, jsonb_to_recordset(report -> 'segments') AS results (segment text, loss bigint)
        WHERE results.segment = borne.segment GROUP BY id, borne.segment""",
)

CHECKS = (DELIVERY_AGAINST_PAYMENT, PENALTIES, BETWEEN_MEMBERS, CLIENTS_COLLATERAL, FUNDS)

import hashlib

import pytest
from django.db import DatabaseError, transaction

from core import audit
from core.audit import AuditRecord, AuditSeal
from core.database import query
from portal.verify import chain
from tests.house import at_once
from tests.portal.test_verify import tamper


def write(*subjects):
    audit.record_all(None, "test", ((subject, "", {"peso": "ñ"}) for subject in subjects))


@pytest.fixture
def sealed(db, monkeypatch):
    monkeypatch.setattr(audit, "SEAL_BATCH", 2)
    write(*"abcde")
    assert (audit.seal(), audit.seal()) == (5, 0)
    return chain.head()


def test_a_link_is_the_documented_hash(db):
    query(
        """INSERT INTO core_auditrecord (id, at, written_at, actor, firm, action, subject, details)
           VALUES (7, '1970-01-01 00:00:01Z', '1970-01-01 00:00:02.5Z', 'ana', 'M01', 'act', 'x', '{"n":1}')"""
    )
    audit.seal()
    text = '["' + "0" * 64 + r'",7,"1.000000","2.500000","ana","M01","act","x","{\"n\": 1}"]'
    assert chain.head() == f"1:{hashlib.sha256(text.encode()).hexdigest()}"


@pytest.mark.parametrize(
    "change",
    [
        "actor = 'x'",
        "firm = 'x'",
        "action = 'x'",
        "subject = 'x'",
        "details = '{}'",
        "at = 'epoch'",
        "written_at = 'epoch'",
    ],
)
def test_a_changed_record_breaks_its_link(sealed, change):
    assert chain.check_chain(sealed).faults == 0
    record = AuditRecord.objects.get(subject="c").pk
    tamper(f"UPDATE core_auditrecord SET {change} WHERE id = {record}")
    assert chain.check_chain().examples == [f"seal 3: does not match audit record {record}"]


def test_a_deleted_record_is_missed_with_or_without_its_seal(sealed):
    tamper("DELETE FROM core_auditrecord WHERE subject = 'c'")
    assert chain.check_chain().examples[0].endswith("is gone")
    tamper("DELETE FROM core_auditseal WHERE position = 3")
    assert chain.check_chain().examples == ["seal 4: 1 missing before it"]


def test_only_an_anchor_shows_a_chain_written_anew(sealed):
    write("f")
    assert (chain.count_unsealed(), audit.seal(), chain.check_chain(sealed).faults) == (1, 1, 0)
    tamper("UPDATE core_auditrecord SET actor = 'x'; DELETE FROM core_auditseal")
    audit.seal()
    assert (chain.check_chain().faults, chain.check_chain(sealed).faults) == (0, 1)


def test_the_database_guards_the_seals(sealed):
    with pytest.raises(DatabaseError), transaction.atomic():
        AuditSeal.objects.update(digest="0")


def test_a_record_that_commits_late_is_sealed_and_holds_nobody_up(transactional_db):
    with transaction.atomic():
        write("slow")
        at_once(lambda: write("quick"))
        assert at_once(audit.seal) == [1]
    assert sorted(at_once(audit.seal, audit.seal)) == [0, 1]
    assert [each.record.subject for each in AuditSeal.objects.order_by("position")] == ["quick", "slow"]
    assert chain.check_chain().faults == 0


def test_a_late_commit_is_found_after_any_number_of_idle_passes(transactional_db):
    write("early")
    audit.seal()
    with transaction.atomic():
        write("slow")
        at_once(lambda: write("quick"))
        assert [at_once(audit.seal) for _turn in range(3)] == [[1], [0], [0]]
    assert (audit.seal(), chain.count_unsealed()) == (1, 0)


def test_an_idle_pass_does_not_read_the_trail(transactional_db):
    write(*range(5_000))
    assert audit.seal() == 5_000
    query("ANALYZE core_auditrecord, core_auditseal")
    rows_read = """SELECT sum(pg_stat_get_xact_tuples_returned(oid)) FROM pg_class
                   WHERE relname LIKE 'core\\_audit%%'"""
    with transaction.atomic():
        [(before,)] = query(rows_read)
        assert audit.seal() == 0
        assert query(rows_read)[0][0] - before < 50


def test_a_database_put_back_under_a_running_worker_is_sealed_in_full(transactional_db, monkeypatch):
    monkeypatch.setattr(audit, "SEAL_BATCH", 2)
    write(*"abcde")
    assert audit.seal() == 5
    with transaction.atomic():
        tamper("DELETE FROM core_auditseal WHERE position > 1")
    assert (audit.seal(), chain.check_chain().faults) == (4, 0)

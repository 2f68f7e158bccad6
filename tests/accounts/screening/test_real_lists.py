"""The accuracy targets, on published lists that are not part of the project."""

import random
from pathlib import Path

import pytest

from accounts.screening.rules import Screener
from benchmarks import screening as benchmark
from benchmarks.colombian_names import HELD_OUT, TUNING, ordinary_names

FOLDER = Path(__file__).resolve().parents[4] / "shared" / "data" / "sanctions"
pytestmark = pytest.mark.skipif(not FOLDER.is_dir(), reason=f"no published lists in {FOLDER}")


@pytest.fixture(scope="module")
def entries():
    others = [entry for name in benchmark.OTHER_FILES for entry in benchmark.load(FOLDER, name)]
    return benchmark.load(FOLDER, *benchmark.OFAC_FILES) + others


@pytest.fixture(scope="module")
def screener(entries):
    return Screener(entries)


@pytest.fixture(scope="module")
def rows():
    return benchmark.colombian_rows(FOLDER)


@pytest.mark.parametrize(
    ("file_name", "tags"),
    [
        ("un_consolidated.xml", [b"<INDIVIDUAL>", b"<ENTITY>"]),
        ("ofac_sample.xml", [b"<sdnEntry>"]),
        ("eu_sample.xml", [b"<sanctionEntity "]),
    ],
)
def test_every_record_is_read(file_name, tags):
    assert len(benchmark.load(FOLDER, file_name)) == sum(map((FOLDER / file_name).read_bytes().count, tags))


def test_every_colombian_document_is_a_hit(screener, entries, rows):
    assert benchmark.share_found(screener, entries, benchmark.listed_documents(rows), by_document=True) == 1


def test_listed_colombian_names_are_found(screener, entries, rows):
    rng = random.Random(1)
    cases = [case for way in benchmark.listed_names(rows, rng).values() for case in rng.sample(way, 400)]
    assert benchmark.share_found(screener, entries, cases, by_document=False) >= 0.98


@pytest.mark.parametrize("weighted", [True, False])
@pytest.mark.parametrize("pool", [TUNING, HELD_OUT], ids=["tuning", "held-out"])
def test_ordinary_names_seldom_need_review(screener, pool, weighted):
    names = ordinary_names(pool, 3000, random.Random(1), weighted=weighted)
    assert benchmark.share_flagged(screener, [(name, "") for name in names]) <= 0.02

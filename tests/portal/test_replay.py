import csv
import shutil
import subprocess
import sys
from collections import Counter
from pathlib import Path

import pytest

from tests.commands import crcc
from tests.house import SHARED, needs_shared

SCENARIOS = Path(__file__).parents[1] / "scenarios"
CHECKED = ("trades", "instructions", "margins", "charges")
CHECKED_CONCEPTS = (None, "delay_penalty", "cash_settlement", "variation", "premium", "coupon")


def replay(folder, out, *options, **variables):
    return crcc(
        "replay", folder, "--until", (folder / "until").read_text().strip(), "--out", out, *options, **variables
    )


def rows(path):
    """Charges may be split over rows, so they are summed."""
    found = Counter()
    with path.open(encoding="utf-8", newline="") as file:
        for row in csv.DictReader(file):
            weight = int(row.pop("amount", 1))
            if row.get("concept") in CHECKED_CONCEPTS:
                found[tuple(row.items())] += weight
    return {key: total for key, total in found.items() if total}


@pytest.mark.parametrize("name", sorted(folder.name for folder in SCENARIOS.iterdir()))
def test_a_made_up_week_matches_its_expected_figures(name, tmp_path):
    done = replay(SCENARIOS / name, tmp_path, DATABASE_URL="postgresql:///never-used?host=/nowhere")
    assert done.returncode == 0, done.stderr
    assert "flat in every share and in cash" in done.stdout
    for file in CHECKED:
        assert rows(tmp_path / f"{file}.csv") == rows(SCENARIOS / name / "expected" / f"{file}.csv")


@needs_shared
@pytest.mark.parametrize("name", ["cash-march-2020", "equities-march-2020"])
def test_the_crash_of_march_2020(name, tmp_path):
    scenario = SHARED / "scenarios" / name
    assert replay(scenario, tmp_path).returncode == 0
    check = [sys.executable, SHARED / "check_replay.py", scenario, tmp_path, *CHECKED]
    assert subprocess.run(check, capture_output=True, text=True).stdout.endswith(" 0 differ\n")


def test_a_bad_folder_names_file_row_and_column_and_the_kept_folder_can_be_reused(tmp_path):
    folder = Path(shutil.copytree(SCENARIOS / "cash-week", tmp_path / "week"))
    accounts = (folder / "accounts.csv").read_text()
    (folder / "accounts.csv").write_text(accounts.replace("M01,T0102", "M77,T0102"))
    (folder / "until").write_text("2026-07-08")
    keep = ("--keep", tmp_path / "kept")
    done = replay(folder, tmp_path / "out", *keep)
    assert done.returncode == 1
    assert "accounts.csv, row 3, column member" in done.stderr and "Traceback" not in done.stderr
    (folder / "accounts.csv").write_text(accounts)
    assert "come after --until" in replay(folder, tmp_path / "out", *keep).stderr
    assert "already holds data" in replay(folder, tmp_path / "out", *keep).stderr
    count = "from clearing.models import Trade; print(Trade.objects.count())"
    assert crcc("manage", "shell", "-v0", "-c", count, CRCC_DATA_DIR=tmp_path / "kept").stdout == "39\n"

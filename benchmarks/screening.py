"""Accuracy and speed of the screening: python -m benchmarks.screening DATA_FOLDER

The folder holds the published lists in `sanctions/`, and labelled pairs in `names/cases.csv`.
"""

import argparse
import csv
import random
import re
import statistics
import time
from collections import Counter
from collections.abc import Callable, Sequence
from pathlib import Path

from rapidfuzz import fuzz, utils

from accounts.screening.lists import Listed, read_published
from accounts.screening.rules import Screener, verdict
from benchmarks.colombian_names import HELD_OUT, TUNING, as_typed, ordinary_names, with_typo

SEED = 1112
HOLDERS = 10_000
NAIVE_HOLDERS = 1_000
TYPOS_PER_NAME = 5
OFAC_FILES = ("sdn.csv", "alt.csv", "sdn_comments.csv")
OTHER_FILES = ("un_consolidated.xml", "uk_2018.csv", "eu_sample.xml", "ofac_sample.xml")


def load(folder: Path, *file_names: str) -> list[Listed]:
    return read_published({name: (folder / name).read_bytes() for name in file_names})[1]


def colombian_rows(folder: Path) -> list[list[str]]:
    """OFAC's rows with a Colombian document, read without the product's code."""
    with (folder / "sdn.csv").open(encoding="cp1252", newline="") as file:
        return [row for row in csv.reader(file) if len(row) == 12 and colombian_documents(row[11])]


def colombian_documents(remarks: str) -> list[str]:
    """The last number before each `(Colombia)`, whatever its label: a way that shares nothing with the product's."""
    clauses = [clause.partition("(Colombia)")[0] for clause in remarks.split(";") if "(Colombia)" in clause]
    numbers = [re.findall(r"(?:(?<=Passport )[A-Z]{2} )?\S*\d\S*", clause) for clause in clauses]
    return [words[-1] for words in numbers if words]


def listed_documents(rows: Sequence[list[str]]) -> list[tuple[str, str]]:
    """(reference, document): each as listed and, for cédulas and NITs, as people also write it."""
    cases = [(row[0], document) for row in rows for document in colombian_documents(row[11])]
    for row in rows:
        for number in re.findall(r"Cedula No\. (\d+) \(Colombia", row[11]):
            cases += [(row[0], f"C.C. {int(number):,}".replace(",", ".")), (row[0], number.zfill(12))]
        for base, digit in re.findall(r"NIT # (\d{9})-?(\d) \(Colombia", row[11]):
            cases += [(row[0], typed) for typed in (base, base + digit, f"NIT {int(base):,}-{digit}".replace(",", "."))]
    return cases


def listed_names(rows: Sequence[list[str]], rng: random.Random) -> dict[str, list[tuple[str, str]]]:
    """(reference, name) for each way of typing a listed name."""
    people = [row for row in rows if row[2] == "individual"]
    companies = [row for row in rows if row[2] != "individual"]
    suffix = re.compile(r"( Y CIA\.?)? (S\.A\.S?\.?|LTDA\.?|E\.U\.|S\.C\.[SA]\.|S\. EN C\.)$")
    ways = {
        "person, in full": [(row[0], as_typed(row[1])) for row in people],
        "person, no second surname": [(row[0], as_typed(row[1], second_surname=False)) for row in people],
        "person, no middle name": [(row[0], as_typed(row[1], middle_name=False)) for row in people],
        "company, in full": [(row[0], row[1].title()) for row in companies],
        "company, no legal form": [(row[0], suffix.sub("", row[1]).title()) for row in companies],
    }
    return ways | {
        f"{way}, one typo": [(reference, with_typo(name, rng)) for reference, name in cases * TYPOS_PER_NAME]
        for way, cases in ways.items()
    }


def share_found(
    screener: Screener, entries: Sequence[Listed], cases: Sequence[tuple[str, str]], *, by_document: bool
) -> float:
    """Only a match with the right entry counts, which is stricter than the holder not being clear."""
    results = screener.screen([("", text) if by_document else (text, "") for _, text in cases])
    return statistics.fmean(
        any(entries[match.index].reference == reference for match in matches)
        for (reference, _), matches in zip(cases, results, strict=True)
    )


def share_flagged(screener: Screener, subjects: Sequence[tuple[str, str]]) -> float:
    return statistics.fmean(verdict(matches) != "clear" for matches in screener.screen(subjects))


def report_accuracy(entries: Sequence[Listed], rows: Sequence[list[str]]) -> None:
    rng = random.Random(SEED)
    screener = Screener(entries)
    documents = listed_documents(rows)
    print(f"  documents hit: {share_found(screener, entries, documents, by_document=True):.2%} of {len(documents)}")
    for way, cases in listed_names(rows, rng).items():
        print(f"  found, {way}: {share_found(screener, entries, cases, by_document=False):.2%} of {len(cases)}")
    for title, pool in (("tuning", TUNING), ("held-out", HELD_OUT), ("top-20", TUNING.most_common(20))):
        for draw in ("weighted", "uniform"):
            names = ordinary_names(pool, HOLDERS, rng, weighted=draw == "weighted")
            share = share_flagged(screener, [(name, "") for name in names])
            print(f"  ordinary names to review, {title} pool, {draw}: {share:.2%} of {HOLDERS}")
    colombian = {re.sub(r"-\d$|\.", "", document) for _, document in documents}
    keys = {key for entry in entries for key in entry.documents}
    shaped = {key for key in keys - colombian if re.fullmatch(r"\d{6,8}|1[01]\d{8}", key)}
    print(f"  other listed numbers that have a cédula's shape: {len(shaped)}")


def seconds(work: Callable[[], object]) -> float:
    start = time.process_time()
    work()
    return time.process_time() - start


def report_speed(entries: Sequence[Listed]) -> None:
    rng = random.Random(SEED)
    # A typo in every other name keeps the batch from being a few hundred words repeated.
    names = ordinary_names(TUNING, HOLDERS, rng, weighted=True)
    holders = [(with_typo(name, rng) if at % 2 else name, str(rng.randrange(10**8))) for at, name in enumerate(names)]
    ours = seconds(lambda: Screener(entries).screen(holders))
    build = seconds(lambda: Screener(entries))
    screener = Screener(entries)
    single = seconds(lambda: [screener.screen([holder]) for holder in holders[:200]]) / 200
    print(f"  build {build:.2f} s; one holder {single * 1000:.1f} ms; build and {HOLDERS} holders {ours:.2f} s")
    listed = [utils.default_process(name) for entry in entries for name in (entry.name, *entry.aliases)]
    typed = [utils.default_process(name) for name, _ in holders[:NAIVE_HOLDERS]]
    for scorer in (fuzz.token_sort_ratio, fuzz.ratio):
        naive = naive_seconds(scorer, typed, listed)
        print(f"  loop of {scorer.__name__}, {NAIVE_HOLDERS} holders: {naive:.2f} s; ours / loop = {ours / naive:.2f}")


def naive_seconds(scorer: Callable[[str, str], float], typed: Sequence[str], listed: Sequence[str]) -> float:
    return seconds(lambda: [max(scorer(name, other) for other in listed) for name in typed])


def report_pairs(path: Path) -> None:
    """Each pair alone: the first name is screened against a list that holds only the second."""
    outcomes: Counter[tuple[bool, bool]] = Counter()
    with path.open(encoding="utf-8", newline="") as file:
        for case in csv.DictReader(file):
            is_person = None if case["schema"] == "LegalEntity" else case["schema"] == "Person"
            screener = Screener([Listed("1", case["name2"], (), (), is_person, "")])
            outcomes[case["is_match"] == "true", bool(screener.screen([(case["name1"], "")])[0])] += 1
    right = outcomes[True, True]
    precision, recall = right / (right + outcomes[False, True]), right / (right + outcomes[True, False])
    print(f"Labelled pairs: precision {precision:.1%}, recall {recall:.1%} of {outcomes.total()}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data_folder", type=Path)
    data = parser.parse_args().data_folder
    folder = data / "sanctions"
    ofac = load(folder, *OFAC_FILES)
    everything = ofac + [entry for name in OTHER_FILES for entry in load(folder, name)]
    for title, entries in (("OFAC", ofac), ("All lists", everything)):
        print(f"{title}: {len(entries)} entries, {sum(1 + len(entry.aliases) for entry in entries)} names")
        report_accuracy(entries, colombian_rows(folder))
        report_speed(entries)
    report_pairs(data / "names" / "cases.csv")


if __name__ == "__main__":
    main()

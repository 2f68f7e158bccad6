"""Pairs OFAC's main files with their alias and comment files, whatever they are called."""

from collections.abc import Iterable, Sequence
from pathlib import Path

from accounts.screening.lists.published import LARGEST_LIST_BYTES, ofac_part

_USUAL = {"sdn.csv": ("alt.csv", "sdn_comments.csv"), "cons_prim.csv": ("cons_alt.csv", "cons_comments.csv")}
_SUFFIXES = (".csv", ".txt")


def grouped(paths: Iterable[Path]) -> list[list[Path]]:
    """The files of each list. A main file takes the companions that were named, or that lie beside it."""
    named = list(dict.fromkeys(path.absolute() for path in paths))
    groups = [[path, *_companions(path, named)] for path in named]
    taken = {companion for group in groups for companion in group[1:]}
    return [group for group in groups if group[0] not in taken]


def _companions(main: Path, named: Sequence[Path]) -> list[Path]:
    kind, numbers = ofac_part(main.read_bytes())
    if kind != "sdn":
        return []
    beside = sorted(each for each in main.parent.iterdir() if each.suffix.lower() in _SUFFIXES and each.is_file())
    # One with the publisher's own name is taken even if it does not fit, so that the damage is reported.
    usual = [each for each in beside if each.name.lower() in _USUAL.get(main.name.lower(), ())]
    found: dict[str | None, Path] = {}
    for path in dict.fromkeys([*usual, *named, *beside]):
        if path == main or path.stat().st_size > LARGEST_LIST_BYTES:
            continue
        its_kind, its_numbers = ofac_part(path.read_bytes())
        fits = its_kind in ("alt", "comments") and 2 * len(its_numbers & numbers) > len(its_numbers)
        if path in usual or fits:
            found.setdefault(its_kind, path)
    return list(found.values())

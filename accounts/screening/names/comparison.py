"""Decides, word by word, whether a typed name may be a listed one."""

from collections.abc import Mapping

from accounts.screening.names.vocabulary import Vocabulary
from accounts.screening.names.words import Name

LETTERS_PER_EDIT = 6
POINTS_PER_OMISSION = 7
MOST_OMISSIONS = 3


def score(letters: int, edits: int, omitted: int) -> int:
    """100 for the same name; less the share of its letters that differ, and a fixed amount per word left out."""
    return max(0, 100 * (letters - edits) // letters - POINTS_PER_OMISSION * omitted)


def compare(
    typed: tuple[str, ...],
    listed: Name,
    is_person: bool | None,
    near: Mapping[str, Mapping[str, int]],
    vocabulary: Vocabulary,
) -> int | None:
    """The score, or None unless every word of the shorter name is in the longer and the rest can be explained."""
    omitted = abs(len(typed) - len(listed.words))
    if omitted > MOST_OMISSIONS:
        return None
    pairs, edits = _pair_words(typed, listed.words, near)
    if len(pairs) < min(len(typed), len(listed.words)):
        return None
    shared = [listed.words[position] for position in pairs.values()]
    letters = sum(map(len, shared))
    if edits * LETTERS_PER_EDIT > letters:
        return None
    if not omitted:
        return score(letters, edits, 0)
    if len(shared) < 2:
        return None
    # Mario is not a misspelt María: a word that the lists know well is taken as it stands.
    if edits and any(typed[at] != listed.words[to] and vocabulary.is_common(typed[at]) for at, to in pairs.items()):
        return None
    if is_person is False:
        plausible = omitted == 1 and not edits and vocabulary.are_rare_together(shared)
    else:
        usual = edits <= 1 and _is_usual_omission(typed, listed, pairs, vocabulary)
        plausible = usual or (edits <= len(shared) - 2 and vocabulary.are_rare_together(shared))
    return score(letters, edits, omitted) if plausible else None


def _pair_words(
    typed: tuple[str, ...], listed: tuple[str, ...], near: Mapping[str, Mapping[str, int]]
) -> tuple[dict[int, int], int]:
    """Positions in `typed` paired with positions in `listed`, closest words first, and the edits that it takes."""
    options = sorted(
        (near[word][other], at, to)
        for at, word in enumerate(typed)
        for to, other in enumerate(listed)
        if other in near[word]
    )
    pairs: dict[int, int] = {}
    total = 0
    for edits, at, to in options:
        if at not in pairs and to not in pairs.values():
            pairs[at] = to
            total += edits
    return pairs, total


def _is_usual_omission(typed: tuple[str, ...], listed: Name, pairs: dict[int, int], vocabulary: Vocabulary) -> bool:
    """Whether both names keep a given name and the same first surname, and differ as one person's names do."""
    if not _keeps_order(pairs):
        return False
    kept = set(pairs.values())
    if listed.given:
        if listed.given not in kept or min(kept) >= listed.given:
            return False
    elif all(vocabulary.is_given_name(listed.words[position]) for position in kept):
        return False
    if len(typed) < len(listed.words):
        return True
    # Two common words inside a name of four are mostly chance.
    if len(typed) - len(kept) > min(2, len(kept) - 1):
        return False
    if not listed.given:
        return True
    # A surname just before the listed first surname makes that one a second surname: another family.
    before = (next(at for at, to in pairs.items() if to == listed.given) - 1) % len(typed)
    return before in pairs or not vocabulary.is_surname(typed[before])


def _keeps_order(pairs: dict[int, int]) -> bool:
    """Moving the surnames to the front rotates a name; exchanging two surnames does not."""
    positions = [pairs[at] for at in sorted(pairs)]
    return sum(positions[at - 1] > position for at, position in enumerate(positions)) <= 1

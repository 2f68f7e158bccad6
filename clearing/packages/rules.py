"""Who may do what to a package, in which state (arts. 4.4.6.2 to 4.4.6.18)."""

from typing import NamedTuple


class Step(NamedTuple):
    by_agent: bool
    states: str
    leads_to: str  # empty where the state stays
    articles: tuple[str, str, str]  # for repos, loans and cash trades


STEPS = {
    "transfer": Step(False, "SR", "T", ("4.4.6.4",) * 3),
    "retake": Step(False, "STPA", "R", ("4.4.6.15", "4.4.6.16", "4.4.6.17")),
    "pre_admit": Step(True, "T", "P", ("4.4.6.18",) * 3),
    "admit": Step(True, "TP", "A", ("4.4.6.5",) * 3),
    "return": Step(True, "TPA", "R", ("4.4.6.9", "4.4.6.10", "4.4.6.11")),
    "exclude": Step(True, "TPA", "", ("4.4.6.12", "4.4.6.13", "4.4.6.14")),
}


def article_of(action: str, product: str) -> str:
    return STEPS[action].articles[("repo", "ttv", "cash").index(product)]

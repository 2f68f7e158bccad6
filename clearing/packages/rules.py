"""Who may do what to a package, in which state (arts. 4.4.6.2 to 4.4.6.18)."""

from typing import NamedTuple

from core.moved import forward


class Step(NamedTuple):
    by_agent: bool
    states: str
    leads_to: str  # empty where the state stays
    articles: tuple[str, ...]  # one for each product, where they differ


STEPS = {
    "transfer": Step(False, "SR", "T", ("4.4.6.4",)),
    "retake": Step(False, "STPA", "R", ("4.4.6.15", "4.4.6.16", "4.4.6.17")),
    "pre_admit": Step(True, "T", "P", ("4.4.6.18",)),
    "admit": Step(True, "TP", "A", ("4.4.6.5",)),
    "return": Step(True, "TPA", "R", ("4.4.6.9", "4.4.6.10", "4.4.6.11")),
    "exclude": Step(True, "TPA", "", ("4.4.6.12", "4.4.6.13", "4.4.6.14")),
}


forward(__name__, {"clearing.packages.services": "article_of"})

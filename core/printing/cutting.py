"""Cuts a document's HTML into documents of a bounded number of table rows, which read as one when joined."""

import hashlib
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from lxml import html

ON_EVERY_PAGE = {"running", "disclaimer"}
TELLS_THE_HOUR = {"running", "as-of"}


class Part(NamedTuple):
    markup: str
    rows: int


@dataclass
class Run:
    pieces: list[str] = field(default_factory=list)
    rows: int = 0


class Markup:
    def __init__(self, text: str) -> None:
        self.root = html.document_fromstring(text)
        self.blocks = list(_blocks(self.root.body))

    @property
    def title(self) -> str:
        return self.root.findtext("head/title", "")

    @property
    def digest(self) -> str:
        """Two of the same digest differ at most in when they were asked for."""
        said = hashlib.sha256()
        for block in self.blocks:
            if TELLS_THE_HOUR.isdisjoint(block.classes):
                said.update(_written(block).encode())
        return said.hexdigest()

    def parts(self, most_rows: int) -> list[Part]:
        """A table's head comes again in each part. A heading stays with its table, and a total with its last row."""
        runs, margins = [Run()], []
        for block in self.blocks:
            if not ON_EVERY_PAGE.isdisjoint(block.classes):
                margins.append(_written(block))
            elif block.tag == "table":
                _add_table(runs, block, most_rows)
            else:
                if block.tag == "h2" and runs[-1].rows >= most_rows:
                    runs.append(Run())
                runs[-1].pieces.append(_written(block))
        opening = f'<!doctype html><html lang="{self.root.get("lang")}">{_written(self.root.head)}<body>'
        return [Part("".join([opening, *margins, *run.pieces, "</body></html>"]), run.rows) for run in runs]


def _blocks(container: Any) -> Iterator[Any]:
    """Without the cards and scrollers that hold a table on a page, and that a PDF does not draw."""
    for element in container.iterchildren("*"):
        if element.tag != "table" and element.find(".//table") is not None:
            yield from _blocks(element)
        else:
            yield element


def _add_table(runs: list[Run], table: Any, most_rows: int) -> None:
    opening = "".join(["<table>", *map(_written, table.findall("thead")), "<tbody>"])
    runs[-1].pieces.append(opening)
    for number, row in enumerate(table.xpath("tr | tbody/tr | tfoot/tr")):
        if number and runs[-1].rows >= most_rows and "total" not in row.classes:
            runs[-1].pieces.append("</tbody></table>")
            runs.append(Run([opening]))
        runs[-1].pieces.append(_written(row))
        runs[-1].rows += 1
    runs[-1].pieces.append("</tbody></table>")


def _written(element: Any) -> str:
    return html.tostring(element, encoding="unicode")

import sys
from pathlib import Path

import click

from portal import environment

FILE = click.Path(exists=True, dir_okay=False, path_type=Path)
OFAC_COMPANIONS = ("alt.csv", "sdn_comments.csv")


@click.command()
@click.argument("file", type=FILE)
@click.option(
    "--list", "lists", type=FILE, multiple=True, required=True, help="One or more lists, in any known format."
)
@click.argument("more_lists", type=FILE, nargs=-1, metavar="")
def screen(file: Path, lists: tuple[Path, ...], more_lists: tuple[Path, ...]) -> None:
    """Screen FILE's columns `name` and `document`, and print each row with hit, review or clear. No database."""
    environment.start_without_database()

    from dataclasses import replace

    from accounts.screening.list_files import DOCUMENT, LIMITS, NAME, read_list
    from accounts.screening.rules import Screener, verdict
    from core.refusals import Refusal
    from core.tables.reader import read_table
    from core.tables.writer import csv_chunks

    columns = (replace(NAME, required=False, header_required=True), DOCUMENT)
    subjects = [
        (row["name"], row["document"]) for _number, row in read_table(file.read_bytes(), columns, limits=LIMITS)
    ]
    entries = []
    for files in _grouped([*lists, *more_lists]):
        try:
            entries += read_list({path.name: path.read_bytes() for path in files})[1]
        except Refusal as refusal:
            raise Refusal(refusal.code, f"{files[0]}: {refusal}", details=refusal.details) from refusal
    results = (
        (*subject, verdict(found)) for subject, found in zip(subjects, Screener(entries).screen(subjects), strict=True)
    )
    sys.stdout.buffer.writelines(chunk.encode() for chunk in csv_chunks(("name", "document", "result"), results))


def _grouped(paths: list[Path]) -> list[list[Path]]:
    """An OFAC sdn.csv takes the companions beside it, whether or not they were named too."""
    groups = [
        [path, *(each for each in sorted(path.parent.iterdir()) if each.name.lower() in OFAC_COMPANIONS)]
        if path.name.lower() == "sdn.csv"
        else [path]
        for path in dict.fromkeys(path.absolute() for path in paths)
    ]
    taken = {companion for group in groups for companion in group[1:]}
    return [group for group in groups if group[0] not in taken]

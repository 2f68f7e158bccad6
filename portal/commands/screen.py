import sys
from datetime import datetime
from pathlib import Path

import click

from portal import environment
from portal.commands.options import reads_tables

FILE = click.Path(exists=True, dir_okay=False, path_type=Path)
OFAC_COMPANIONS = ("alt.csv", "sdn_comments.csv")


@click.command()
@click.argument("file", type=FILE)
@click.option(
    "--list", "lists", type=FILE, multiple=True, required=True, help="One or more lists, in any known format."
)
@click.argument("more_lists", type=FILE, nargs=-1, metavar="")
@reads_tables
def screen(file: Path, lists: tuple[Path, ...], more_lists: tuple[Path, ...]) -> None:
    """Screen FILE's columns `name` and `document`, and print each row with hit, review or clear. No database."""
    environment.start_without_database()

    from accounts.screening import mandatory
    from accounts.screening.list_files import read_list_edition, read_subjects
    from accounts.screening.lists.companions import grouped
    from accounts.screening.rules import Screener, verdict
    from core.clock import BOGOTA
    from core.refusals import Refusal
    from core.tables.writer import csv_chunks
    from portal.offline.output import print_notes

    subjects = read_subjects(file.read_bytes(), file.name)
    today = datetime.now(BOGOTA).date()
    entries, covered = [], set[str]()
    for files in grouped([*lists, *more_lists]):
        try:
            edition = read_list_edition({path.name: path.read_bytes() for path in files})
        except Refusal as refusal:
            raise Refusal(refusal.code, f"{files[0]}: {refusal}", details=refusal.details) from refusal
        entries += edition.entries
        covered.update(edition.covers)
        names = " + ".join(path.name for path in files)
        dated = f"of {edition.published_on}" if edition.published_on else "undated"
        facts = f"{edition.format}, {dated}; entries: {len(edition.entries):,}; aliases: {edition.alias_count:,}."
        warnings = mandatory.list_warnings(edition.format, edition.alias_count, edition.published_on, today)
        print_notes([" ".join([f"{names}: {facts}", *warnings])])
    if missing := mandatory.missing_from(covered):
        print_notes([f"No file is known to be these mandatory lists (art. 1.11.1.2): {mandatory.names_of(missing)}."])
    results = (
        (*subject, verdict(found)) for subject, found in zip(subjects, Screener(entries).screen(subjects), strict=True)
    )
    sys.stdout.buffer.writelines(chunk.encode() for chunk in csv_chunks(("name", "document", "result"), results))

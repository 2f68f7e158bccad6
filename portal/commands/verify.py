import re
import sys

import click

from portal import environment

DISCREPANCY = 3  # 1 and 2 say that the command itself could not run


@click.command()
@click.option("--anchor", default="", metavar="HEAD", help="A head printed earlier, which must still be in the chain.")
def verify(anchor: str) -> None:
    """Rebuild balances and positions from the records, and check the audit trail's hash chain.

    Changes nothing, and the portal may keep running. Exits with 3 if anything does not agree.
    """
    if anchor and not re.fullmatch("[1-9][0-9]*:[0-9a-f]{64}", anchor):
        raise click.BadParameter("copy the whole head: a number, a colon and 64 characters.", param_hint="--anchor")
    with environment.open_books():
        from portal.verify.report import verify_books

        report = verify_books(anchor)
    click.echo("\n".join(report.lines()))
    if report.failed:
        sys.exit(DISCREPANCY)

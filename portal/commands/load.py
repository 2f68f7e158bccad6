from datetime import datetime
from pathlib import Path

import click

from portal import environment
from portal.commands.options import FILE, HIDDEN_ROWS, content_of, style_options


@click.command()
@click.argument("kind", type=click.Choice(["prices", "rates", "fluctuations", "haircuts"]))
@click.argument("file", type=FILE)
@click.option("--symbol", default="", help="For prices, if neither the file nor its name tells the instrument.")
@click.option("--since", type=click.DateTime(["%Y-%m-%d"]), help="For values without a date; today by default.")
@click.option("--skip-unknown", is_flag=True, help="Leave out instruments that the clearing house does not know.")
@click.option("--preview", is_flag=True, help="For haircuts, and fluctuations by product: only show the changes.")
@click.option("--as", "username", help="Act as this operator, under four-eyes approval, and not as the system.")
@style_options
@HIDDEN_ROWS
def load(
    kind: str,
    file: Path,
    symbol: str,
    since: datetime | None,
    skip_unknown: bool,
    username: str | None,
    preview: bool = False,
    **style: str | None,
) -> None:
    """Load a market file. Values far out of proportion wait for an operator. Loading it again changes nothing."""
    with environment.open_books():
        from accounts.models import User
        from core.approvals.services import AwaitingApproval
        from core.web.forms import stated_style
        from guarantees.risk_tables.reading import is_risk_table
        from market.imports.services import load_market_file
        from portal.commands.risk_tables import load_risk_table
        from portal.offline.output import print_notes

        actor = None if username is None else User.objects.filter(username__iexact=username).first()
        if username is not None and actor is None:
            raise click.ClickException(f"There is no user {username!r}.")
        content, day, stated = content_of(file), since.date() if since else None, stated_style(style)
        try:
            if is_risk_table(kind, content):
                if symbol:
                    raise click.UsageError("--symbol is for prices.")
                load_risk_table(
                    actor=actor,
                    kind=kind,
                    name=file.name,
                    content=content,
                    since=day,
                    stated=stated,
                    only_preview=preview,
                )
                return
            if preview:
                raise click.UsageError("--preview is for haircuts, and for fluctuations with a product column.")
            loaded = load_market_file(
                actor=actor,
                kind=kind,
                name=file.name,
                content=content,
                stated=stated,
                symbol=symbol,
                since=day,
                skip_unknown=skip_unknown,
                trusts_system=False,
            )
        except AwaitingApproval as waiting:
            click.echo(f"{waiting} See /approvals/{waiting.approval.pk}/ in the portal.")
            return
        click.echo(loaded)
        if loaded.reading:
            print_notes([*loaded.reading.understood(), *loaded.reading.warnings()])

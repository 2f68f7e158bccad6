from typing import Any

import click
from django.core.management.base import CommandError
from django.db import connection, transaction

from portal import environment


@click.command()
@click.option("--operator", "username", help="The user name of an operator to add.")
@click.option("--name", help="The operator's full name.")
@click.option("--email", help="The operator's email address.")
@click.option("--document", help="The type and number of the operator's identity document.")
def setup(username: str | None, **facts: str | None) -> None:
    """Set up an empty clearing house on DATABASE_URL, or bring one up to this version.

    Run it again with another --operator: changes of parameters need two.
    """
    if username is not None or any(facts.values()):
        given = {"operator": username, **facts}
        if missing := [f"--{option}" for option, value in given.items() if not value]:
            raise click.UsageError(f"An operator also needs {', '.join(missing)}.")
    environment.require_production("DATABASE_URL")
    with environment.configured(broker=False):
        environment.start_django()

        from accounts.users.models import Role, User
        from portal import mode

        mode.require_safe_settings()
        _require_usable_database()
        environment.start_django(migrate=True)
        lines = ["The database is up to date."]
        if username:
            lines.append(_add_operator(username, facts))
        operators = User.objects.filter(role=Role.OPERATOR, is_active=True).count()
    if operators < 2:
        lines.append(
            f"Approvals need two operators, and there {'is one' if operators else 'are none'}. Add one with:\n"
            "  crcc setup --operator USER --name NAME --email ADDRESS --document DOCUMENT"
        )
    click.echo("\n".join(lines))


def _require_usable_database() -> None:
    """Checked before migrating, so that a wrong DATABASE_URL changes nothing."""
    from accounts.models import User
    from core.database import query
    from portal import mode

    [(encoding, version)] = query("SELECT current_setting('server_encoding'), current_setting('server_version_num')")
    if encoding != "UTF8" or int(version) < 15_00_00:
        raise click.ClickException("DATABASE_URL must name a UTF8 database on PostgreSQL 15 or later.")
    tables = connection.introspection.table_names()
    if User._meta.db_table in tables:
        mode.require_matching_database()
    elif strangers := set(tables) - {"django_migrations", *connection.introspection.django_table_names()}:
        raise click.ClickException(f"The database holds another program's tables, such as {min(strangers)}.")


@transaction.atomic
def _add_operator(username: str, facts: dict[str, Any]) -> str:
    """The link is printed as well as mailed, since a new installation's mail may not work yet."""
    from django.conf import settings
    from django.contrib.auth.tokens import default_token_generator
    from django.urls import reverse
    from django.utils.http import urlsafe_base64_encode

    from accounts.users.models import Role, User, check_house_lacks_operators
    from accounts.users.services import invite_user
    from core import audit

    user = User.objects.filter(username__iexact=username).first()
    if user is None or not user.has_usable_password():
        try:
            check_house_lacks_operators()
        except CommandError as error:
            raise click.ClickException(str(error)) from error
    if user is None:
        user = invite_user(actor=None, values={"username": username, "role": Role.OPERATOR, **facts})
    elif user.role != Role.OPERATOR or user.email.lower() != facts["email"].lower():
        raise click.ClickException(f"The user name {username} is taken by someone else.")
    elif user.has_usable_password() or not user.is_active:
        return f"The operator {user} already exists, and was left unchanged."
    audit.record(None, "user.link_printed", user)
    key = [urlsafe_base64_encode(str(user.pk).encode()), default_token_generator.make_token(user)]
    link = settings.SITE_URL + reverse("choose-password", args=key)
    return f"The operator {user} chooses a password with this link, which works once and for a day:\n  {link}"

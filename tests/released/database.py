"""Dumps the database in which a release has played `three_days.py`.

python -m tests.released.database COMMIT
"""

import lzma
import re
import tempfile
from pathlib import Path

import click

from portal.embedded import postgres
from portal.embedded.servers import embedded_servers
from tests.released import checkout

DATABASES = checkout.HERE / "databases"
PLAIN_SQL = ("--no-owner", "--no-privileges", "--rows-per-insert=1000")
FOR_PSQL_ONLY = re.compile(r"^\\(un)?restrict .*\n", re.MULTILINE)


@click.command()
@click.argument("commit")
def main(commit):
    """Write tests/released/databases/COMMIT.sql.xz with that commit's code."""
    name = checkout.short_name(commit)
    with tempfile.TemporaryDirectory() as folder, embedded_servers(Path(folder), broker=False, durable=False) as found:
        checkout.call_in(name, "tests.released.three_days", "play", DATABASE_URL=found["DATABASE_URL"])
        dump = checkout.run(postgres.binaries() / "pg_dump", *PLAIN_SQL, found["DATABASE_URL"])
    (DATABASES / f"{name}.sql.xz").write_bytes(lzma.compress(FOR_PSQL_ONLY.sub("", dump).encode()))


if __name__ == "__main__":
    main()

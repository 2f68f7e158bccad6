"""Runs the same days twice, once under faults, and compares the books. docs/integrity.md has the method.

python -m benchmarks.drill --faults N --seed S
"""

import os
import shutil
import sys
import tempfile
from pathlib import Path

import click

from portal import environment


@click.command()
@click.option("--faults", default=36, show_default=True, type=click.IntRange(0, 1_000))
@click.option("--seed", default=1, show_default=True)
@click.option("--logs", type=click.Path(file_okay=False, path_type=Path), help="A folder in which to keep the logs.")
def main(faults: int, seed: int, logs: Path | None) -> None:
    """Disturb the clearing house while it works, on servers of the drill's own."""
    for name in [name for name in os.environ if name.startswith("CRCC_") or name == "REDIS_URL"]:
        del os.environ[name]  # never anyone's real broker or depository
    with tempfile.TemporaryDirectory(prefix="crcc-drill-") as folder:
        private, link = Path(folder) / "private", Path(folder) / "link"
        checkout = Path(__file__).resolve().parents[2]
        os.environ.update(CRCC_MODE="demo", CRCC_STAND_IN_DIR=str(link), PYTHONPATH=str(checkout))
        os.environ["OPENBLAS_NUM_THREADS"] = "1"  # its idle threads spin, in every process
        with environment.configured(Path(folder)):
            environment.start_django(migrate=True)
            from benchmarks.drill.compare import drill  # needs the apps loaded

            try:
                problems = drill(private, link, faults, seed)
            finally:
                if logs:
                    _keep_logs(private, logs)
    passed = "The books are equal, the untouched settled on time, every request is there, and verify passes."
    click.echo("\n".join(problems) or passed)
    sys.exit(bool(problems))


def _keep_logs(private: Path, folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for log in private.glob("*.log"):
        shutil.copy(log, folder)


if __name__ == "__main__":
    main()

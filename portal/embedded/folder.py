"""The private folder that holds the embedded database and the secret key."""

import os
import secrets
from pathlib import Path


class EmbeddedError(RuntimeError):
    """Its text tells the user what to do."""


def default_data_folder() -> Path:
    if chosen := os.environ.get("CRCC_DATA_DIR"):
        return Path(chosen).expanduser().resolve()
    shared = Path(os.environ.get("XDG_DATA_HOME") or Path.home() / ".local" / "share")
    return shared / "crcc-portal"


def private_folder(data: Path) -> Path:
    """Our own subfolder, so that we never change the permissions of a folder that someone else made."""
    private = data / "private"
    try:
        private.mkdir(mode=0o700, parents=True, exist_ok=True)
        private.chmod(0o700)
    except OSError as error:
        raise EmbeddedError(f"Cannot keep data in {data}: {error.strerror}. Set CRCC_DATA_DIR.") from error
    return private


def secret_key(private: Path) -> str:
    path = private / "secret_key"
    if not path.exists():
        write_whole(path, secrets.token_urlsafe(50))
    return path.read_text()


def write_whole(path: Path, text: str) -> None:
    """A crash leaves the old file or the new one, never half of it."""
    draft = path.with_suffix(".draft")
    draft.write_text(text)
    draft.replace(path)


def last_lines(log: Path) -> str:
    return "\n".join(log.read_text(errors="replace").splitlines()[-12:])

"""The folder that both ends of the link share."""

import os
from pathlib import Path

# The stand-in leaves this file in a folder that it serves.
SIMULATED = "SIMULATED.txt"


def subfolder(root: Path, name: str) -> Path:
    """The root is never created: a share that is not mounted must fail."""
    (root / name).mkdir(exist_ok=True)
    return root / name


def documents_in(root: Path, name: str) -> list[Path]:
    return sorted(path for path in subfolder(root, name).iterdir() if path.suffix.lower() == ".xml")


def write(path: Path, content: bytes) -> None:
    """Whoever watches the folder never sees half a file."""
    draft = path.with_suffix(".tmp")
    with draft.open("wb") as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())
    draft.replace(path)


def put_away(root: Path, path: Path, shelf: str, cause: str = "") -> None:
    folder = subfolder(root, shelf)
    stem = os.fsdecode(os.fsencode(path.stem)[:200])  # leaves room for the suffixes
    target, copies = folder / f"{stem}.xml", 1
    while os.path.lexists(target):
        copies += 1
        target = folder / f"{stem}.{copies}.xml"
    if cause:
        write(target.with_suffix(".txt"), f"{cause}\n".encode())
    path.rename(target)

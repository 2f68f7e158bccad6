"""Says, before anything is installed, why it could not be. It runs on any Python 3, with nothing but its library."""

import platform
import sys

PYTHONS = ((3, 11), (3, 14))
OLDEST_GLIBC = (2, 28)


def fault(python: "tuple[int, ...]", system: str, libc: "tuple[str, str]") -> str:
    if not PYTHONS[0] <= python[:2] <= PYTHONS[1]:
        return (
            "Python 3.11 to 3.14 is needed, since the pinned packages have no wheels for others: make PYTHON=python3.11"
        )
    name, version = libc
    if system == "Linux" and (name != "glibc" or tuple(map(int, version.split(".")[:2])) < OLDEST_GLIBC):
        return (
            "Linux with glibc 2.28 or later is needed, such as Debian. The embedded PostgreSQL has no build for Alpine."
        )
    return "Linux is needed. On Windows, use WSL." if system == "Windows" else ""


if __name__ == "__main__":
    sys.exit(fault(sys.version_info[:2], platform.system(), platform.libc_ver()) or None)

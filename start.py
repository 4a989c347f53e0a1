"""Run terrafem from a clone, making its virtual environment first if need be.

python3 start.py run examples/tunnel.toml     any terrafem command
python3 start.py benchmarks spiling
python3 start.py test                         the quick tests; with --slow, the others
python3 start.py lint
"""

from __future__ import annotations

import hashlib
import os
import shutil
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
HOME = Path(os.environ.get("TERRAFEM_VENV", ROOT / ".venv"))
PYTHON = str(HOME / ("Scripts/python.exe" if os.name == "nt" else "bin/python"))
# gmsh's wheel links against these even when it opens no window.
GMSH_LIBRARIES = [
    "libglu1-mesa",
    "libgl1",
    "libgomp1",
    "libfontconfig1",
    "libxcursor1",
    "libxft2",
    "libxinerama1",
    "libxrender1",
]


def install(extras: str) -> None:
    """Install the project, unless this version of its requirements is installed already."""
    stamp, wanted = (
        HOME / f"installed{extras}",
        hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + bytes(ROOT)).hexdigest(),
    )
    if stamp.exists() and stamp.read_text() == wanted:
        return
    print(f"Setting up {HOME}. This is done once.", file=sys.stderr, flush=True)
    # A set-up that failed part-way leaves a Python with no pip.
    if not Path(PYTHON).exists() or subprocess.run([PYTHON, "-m", "pip", "--version"], capture_output=True).returncode:
        venv.create(HOME, with_pip=True, symlinks=os.name != "nt")
    subprocess.run(
        [PYTHON, "-m", "pip", "install", "--quiet", "--editable", f"{ROOT}{extras}"], check=True, stdout=sys.stderr
    )
    stamp.write_text(wanted)


def provide_gmsh() -> None:
    if not subprocess.run([PYTHON, "-c", "import gmsh"], capture_output=True).returncode or not shutil.which("apt-get"):
        return
    if os.geteuid() != 0:
        sys.exit(f"gmsh needs system libraries. Run: sudo apt-get install {' '.join(GMSH_LIBRARIES)}")
    subprocess.run(["apt-get", "update", "-qq"], check=True)
    subprocess.run(["apt-get", "install", "-y", "-qq", "--no-install-recommends", *GMSH_LIBRARIES], check=True)


def module(*arguments: str, folder: Path | None = None) -> int:
    return subprocess.run([PYTHON, "-m", *arguments], cwd=folder).returncode


def main(command: str = "--help", *arguments: str) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036 (this file runs before anything has checked the version)
        sys.exit("terrafem needs Python 3.11 or later.")
    install("[dev]" if command in ("test", "lint") else "")
    if command == "lint":
        checks = (("ruff", "check", "."), ("ruff", "format", "--check", "."), ("mypy",))
        return max(module(*check, folder=ROOT) for check in checks)
    if command == "test":
        provide_gmsh()
        chosen = "slow" if "--slow" in arguments else "not slow"
        others = [argument for argument in arguments if argument != "--slow"]
        return module("pytest", "-q", "-n", "auto", "--maxprocesses", "4", "-m", chosen, *others, folder=ROOT)
    return module("benchmarks", *arguments) if command == "benchmarks" else module("fem", command, *arguments)


if __name__ == "__main__":
    try:
        sys.exit(main(*sys.argv[1:]))
    except subprocess.CalledProcessError as error:
        sys.exit(f"Set-up failed at: {' '.join(error.cmd)}")
    except OSError as error:
        sys.exit(f"Set-up failed in {HOME} ({error.strerror}). Set TERRAFEM_VENV to a folder that can be written.")
    except KeyboardInterrupt:
        sys.exit(130)

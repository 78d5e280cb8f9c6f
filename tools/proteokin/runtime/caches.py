"""Folders for the libraries that compile code or index fonts as they load.

Each process works in a private copy of a shared cache, so parallel jobs cannot corrupt it. The shared cache is
only ever made by renaming a finished copy, and it may be read-only, as in a container image.
"""

import atexit
import os
import platform
import shutil
import sys
import tempfile
from contextlib import suppress
from importlib import metadata
from pathlib import Path

from proteokin.runtime.errors import RunError
from proteokin.runtime.version import VERSION

_last_resorts: list[Path] = []
_private: Path | None = None
_shared: Path | None = None


def offer_scratch_space(folder: Path) -> None:
    """Name a writable folder, for when the root is read-only and there is no temporary folder."""
    _last_resorts.append(folder)


def prepare_caches(name: str) -> None:
    """Call before importing PyMC, numba or matplotlib. Only the first call of a process has an effect."""
    global _private, _shared
    if _private is not None:
        return
    _private, _shared = _new_folder(), _shared_folder(name)
    atexit.register(_remove, _private, os.getpid())
    if _shared is not None:
        with suppress(OSError):
            shutil.copytree(_shared, _private, dirs_exist_ok=True, copy_function=shutil.copyfile)
    for variable, subfolder in (
        ("XDG_CACHE_HOME", "xdg"),
        ("MPLCONFIGDIR", "matplotlib"),
        ("NUMBA_CACHE_DIR", "numba"),
    ):
        os.environ[variable] = str(_private / subfolder)
    if "pytensor" not in sys.modules:
        # Everything runs through numba, so no C++ compiler is needed. Quotes protect commas and spaces.
        flags = f'cxx=,compiledir_format=compiled,base_compiledir="{_private / "pytensor"}"'
        os.environ["PYTENSOR_FLAGS"] = ",".join(filter(None, [os.environ.get("PYTENSOR_FLAGS"), flags]))


def share_caches() -> None:
    """Leave what has been compiled for later runs, unless another run already has."""
    if _private is None or _shared is None or _shared.exists():
        return
    with suppress(OSError):
        _shared.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=_shared.parent) as staging:
            Path(shutil.copytree(_private, Path(staging) / "cache")).rename(_shared)


def _shared_folder(name: str) -> Path | None:
    home = os.environ.get("XDG_CACHE_HOME") or (os.environ.get("HOME") and Path(os.environ["HOME"]) / ".cache")
    root = os.environ.get("PROTEOKIN_CACHE") or (home and Path(home) / "proteokin")
    versions = [VERSION, platform.python_version()]
    for library in ("pytensor", "numba", "matplotlib"):
        with suppress(metadata.PackageNotFoundError):
            versions.append(metadata.version(library))
    return Path(root) / "-".join([name, *versions]) if root else None


def _new_folder() -> Path:
    for parent in (None, *_last_resorts):
        with suppress(OSError):
            folder = Path(tempfile.mkdtemp(prefix=".proteokin-cache-", dir=parent)).resolve()
            if parent is not None:
                tempfile.tempdir = os.environ["TMPDIR"] = str(folder)
            return folder
    raise RunError("There is no writable folder for temporary files. Set TMPDIR to one.")


def _remove(folder: Path, owner: int) -> None:
    if os.getpid() == owner:
        shutil.rmtree(folder, ignore_errors=True)

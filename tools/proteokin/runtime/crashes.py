"""A fault that nothing foresaw: one line for the user, and the traceback in a file for whoever mends it."""

import os
import platform
import sys
import tempfile
import traceback
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from proteokin.runtime.version import VERSION

TRACEBACK = "proteokin-traceback.txt"
_LONGEST_CAUSE = 200  # characters: a compiler's message can fill pages


def describe_crash(error: BaseException, arguments: Sequence[str], out: Path | None) -> str:
    """Save the traceback, in `out` if that can be written to, and return the line."""
    from importlib import metadata

    packages = sorted({f"{one.name}=={one.version}" for one in metadata.distributions()})
    text = (
        f"proteokin {' '.join(arguments)}\n"
        f"proteokin {VERSION}, Python {platform.python_version()}, {platform.platform()}\n\n"
        f"{''.join(traceback.format_exception(error))}\nInstalled: {' '.join(packages)}\n"
    )
    path = _saved(text, out)
    if path is None or os.environ.get("PROTEOKIN_TRACEBACK"):
        print(text, file=sys.stderr)
    cause = " ".join(f"{type(error).__name__}: {error}".split()).rstrip(":")[:_LONGEST_CAUSE]
    where = f"in {path}" if path else "above"
    return f"proteokin failed unexpectedly ({cause}). Please report it, with the traceback {where}."


def _saved(text: str, out: Path | None) -> Path | None:
    content = text.encode(errors="backslashreplace")
    if out is not None:
        with suppress(OSError):
            out.mkdir(parents=True, exist_ok=True)
            (out / TRACEBACK).write_bytes(content)
            return out / TRACEBACK
    with suppress(OSError), tempfile.NamedTemporaryFile(suffix=f"-{TRACEBACK}", delete=False) as stream:
        stream.write(content)
        return Path(stream.name)
    return None

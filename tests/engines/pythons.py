"""Find the Pythons of this machine that proteokin supports."""

import os
import subprocess
import sys
from pathlib import Path

OLDEST = (3, 11)
_ASK = "import ensurepip, sys; assert sys.version_info.releaselevel == 'final'; print(*sys.version_info[:2])"


def pythons():
    """Return one that can make a venv for each minor version, oldest first."""
    pyenv = Path(os.environ.get("PYENV_ROOT", Path.home() / ".pyenv"))
    on_path = [path for folder in os.get_exec_path() for path in Path(folder).glob("python3.[1-9][0-9]")]
    found = {}
    for python in [Path(sys.executable), *on_path, *pyenv.glob("versions/3.*[0-9]/bin/python3")]:
        answer = subprocess.run([python, "-c", _ASK], capture_output=True, text=True)
        if answer.returncode == 0:
            found.setdefault(tuple(map(int, answer.stdout.split())), python)
    return {f"{major}.{minor}": found[major, minor] for major, minor in sorted(found) if (major, minor) >= OLDEST}

import subprocess
import sys

import pytest

import proteokin as package
from proteokin.cli import COMMANDS


def test_help_imports_no_numerical_library():
    done = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "proteokin", "--help"], capture_output=True, text=True
    )
    assert "fit-individual" in done.stdout
    assert "numpy" not in done.stderr


@pytest.mark.parametrize("command", COMMANDS)
def test_every_command_has_help(proteokin, command):
    assert f"{command} [OPTIONS]" in proteokin(command, "--help")


def test_every_public_name_resolves():
    assert all(getattr(package, name) for name in package.__all__)


@pytest.mark.parametrize(
    ("option", "value", "expected"),
    [
        ("--delay", "soon", "a number or 'fit'"),
        ("--delay", "-1", "at least 0"),
        ("--delay", "inf", "finite"),
        ("--labelling-hours", "0", "above 0"),
        ("--labelling-hours", "nan", "a number"),
        ("--threads", "0", "at least 1"),
    ],
)
def test_a_bad_option_is_named(proteokin, tmp_path, option, value, expected):
    message = proteokin("fit-individual", __file__, option, value, "--out", tmp_path, exit_code=2)
    assert f"{option} must be {expected}" in message

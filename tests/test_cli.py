import re
import subprocess
import sys

import pytest

import proteokin as package
from proteokin.cli import COMMANDS
from scripts.commands import command_of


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


def test_the_first_screen_of_help_holds_a_first_run_and_the_rest_is_grouped(proteokin):
    text = proteokin("run", "turnover", "--help")
    first_screen = "\n".join(text.splitlines()[:24])
    assert all(part in first_screen for part in ("proteokin run turnover ", "--samples FILE", "--out DIR"))
    groups = {block.split(":")[0]: block for block in text.split("\n\n")}
    assert "--chains" in groups["Sampler options"] and "--bootstrap" in groups["Options of fit-individual"]
    for option in command_of("run turnover").params[1:]:
        assert len(re.findall(rf"^  {option.opts[0]}[ \n]", text, re.MULTILINE)) == 1

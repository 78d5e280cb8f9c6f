"""Galaxy's wrappers and Nextflow's modules must agree with the commands. tests/engines runs them for real."""

import re
from xml.etree import ElementTree

import pytest

from proteokin import __version__
from proteokin.cli import COMMANDS
from scripts import galaxy_options, nextflow_schema
from scripts.commands import command_of, options_of
from tests.places import ROOT

WRAPPERS = ROOT / "galaxy_wrappers"


def flags_of(tool):
    return {flag for parameter in command_of(tool).params for flag in (*parameter.opts, *parameter.secondary_opts)}


@pytest.mark.parametrize("script", [galaxy_options, nextflow_schema])
def test_written_files_follow_the_commands(script):
    assert script.PATH.read_text() == script.text(), "run `make wrappers`"


def test_every_tool_has_a_wrapper():
    wrapped = {path.stem.removeprefix("proteokin_").replace("_", "-") for path in WRAPPERS.glob("proteokin_*.xml")}
    assert wrapped == set(COMMANDS) - {"run", "split", "merge"}


@pytest.mark.parametrize("tool", galaxy_options.SHOWN)
def test_each_form_has_its_commands_options_defaults_and_choices(tool):
    macro = galaxy_options.macro_name(tool)
    wrapper = ElementTree.parse(WRAPPERS / f"proteokin_{tool.split()[0].replace('-', '_')}.xml")
    assert wrapper.find(f".//expand[@macro='{macro}']") is not None
    assert f"@{macro.upper()}@" in wrapper.findtext("command")
    assert set(re.findall(r"--[\w-]+", wrapper.findtext("command"))) <= flags_of(tool)
    form = ElementTree.parse(WRAPPERS / "options.xml").find(f"xml[@name='{macro}']")
    fields = {field.get("argument"): field for field in form.iter("param")}
    for option in options_of(tool):
        if option.name in galaxy_options.LEFT_TO_THE_WRAPPER:
            continue
        field = fields.pop(option.flag)
        assert tuple(choice.get("value") for choice in field.iter("option")) == option.choices
        chosen = [choice.get("value") for choice in field.findall("option[@selected='true']")]
        shown = ",".join(chosen) or field.get("checked", "").title() or field.get("value", "None")
        assert shown == (",".join(option.default) if option.repeated else str(option.default))
    assert not fields


@pytest.mark.parametrize("module", sorted(ROOT.glob("nextflow/modules/*.nf")), ids=lambda path: path.stem)
def test_modules_pass_only_options_that_their_command_has(module):
    tool = module.stem.replace("_", "-")
    call = module.read_text().split(f"proteokin {tool} ")[1].split("stub:")[0]
    passed = set(re.findall(r"--[a-z][\w-]*", call))
    assert "--out" in passed and passed <= flags_of(tool)


@pytest.mark.parametrize(
    "path",
    [
        *("galaxy_wrappers/macros.xml", "nextflow/nextflow.config", "CITATION.cff", "README.md"),
        *(str(path.relative_to(ROOT)) for path in sorted(WRAPPERS.glob("workflows/*.gxwf.yml"))),
    ],
)
def test_versions_are_the_packages(path):
    pattern = r"(?:VERSION@\">|\n *version *[:=] '?|_version: |release: |proteokin:)(\d+\.\d+\.\d+)"
    assert set(re.findall(pattern, (ROOT / path).read_text())) == {__version__}

import io

import pytest

from scripts import galaxy_workflows
from tests.engines.galaxy import WRAPPERS, installed, server
from tests.engines.processes import call
from tests.engines.studies import DATA, WORKFLOWS, assert_same_tables
from tests.places import read_tsv

TOOLS = sorted(WRAPPERS.glob("proteokin_*.xml"))


@pytest.fixture(scope="session")
def galaxy(docker):
    with server(docker) as running:
        yield running


def test_lints_pass_at_warning_level():
    planemo = installed("planemo") / "planemo"
    call(planemo, "lint", "--fail_level", "warn", *TOOLS)
    call(planemo, "workflow_lint", "--fail_level", "warn", *WRAPPERS.glob("workflows/*.ga"))
    for path, text in galaxy_workflows.files().items():
        assert path.read_text() == text, "run `make wrappers`"


@pytest.mark.parametrize("name", WORKFLOWS)
def test_each_workflow_equals_the_plain_run(galaxy, expected, tmp_path, name):
    (test,) = galaxy.workflow_test(WRAPPERS / f"workflows/{name}.ga", tmp_path)
    galaxy.ask("download_tables", test["invocation_details"]["details"]["invocation_id"], tmp_path / "tables")
    assert_same_tables(tmp_path / "tables", expected(name))


@pytest.mark.parametrize("wrapper", TOOLS, ids=lambda path: path.stem)
def test_each_wrappers_own_tests_pass(galaxy, tmp_path, wrapper):
    assert len(galaxy.tool_test(wrapper.stem, tmp_path)) == wrapper.read_text().count("<test ")


def test_an_awkward_name_stays_text(galaxy):
    name = 'Ann\'s "best" $(echo run) [1]'
    for table in galaxy.ask("quantify_under_name", name, DATA / "sample01.mzML.gz", DATA / "lcms_targets.tsv"):
        assert set(read_tsv(io.StringIO(table))["run"]) == {name}

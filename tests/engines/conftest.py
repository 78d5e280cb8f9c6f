import pytest

from tests.engines import docker as docker_engine
from tests.engines.studies import WORKFLOWS


@pytest.fixture(scope="session")
def docker():
    with docker_engine.engine() as environment:
        yield environment


@pytest.fixture(scope="session")
def expected(proteokin, tmp_path_factory):
    """Return the folder that `proteokin run` writes on this machine for an example study."""
    folder = tmp_path_factory.mktemp("expected")

    def of(study):
        if not (folder / study).exists():
            proteokin("run", *WORKFLOWS[study], "--pdf-proteins", 0, "--out", folder / study)
        return folder / study

    return of

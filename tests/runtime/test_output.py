import errno
import hashlib
import json

import pytest

from proteokin.runtime.errors import InputError, RunError
from proteokin.runtime.output import output_folder
from proteokin.runtime.progress import say


def write(out, files, inputs=(), tool="tool", fault=None):
    with output_folder(out, tool, {"labelling_hours": float("inf")}, inputs) as folder:
        for name, text in files.items():
            (folder / name).write_text(text)
        say("a note")
        if fault:
            raise fault


def contents(out):
    return {path.name: path.read_text() for path in out.iterdir()}


def test_provenance_describes_the_run(tmp_path):
    (tmp_path / "in.txt").write_text("data")
    write(tmp_path / "out", {"a.tsv": "1"}, [tmp_path / "in.txt", None])
    record = json.loads((tmp_path / "out/provenance.json").read_text())
    assert record["inputs"] == [{"name": "in.txt", "sha256": hashlib.sha256(b"data").hexdigest()}]
    assert (record["settings"], record["notes"]) == ({"labelling_hours": "inf"}, ["a note"])
    assert {"version", "format_version", "libraries"} <= record.keys()


@pytest.mark.parametrize(
    ("fault", "seen_as"),
    [
        (InputError("bad"), InputError),
        (KeyboardInterrupt(), KeyboardInterrupt),
        (OSError(errno.ENOSPC, "full"), RunError),
    ],
)
def test_a_fault_leaves_earlier_results_and_nothing_else(tmp_path, fault, seen_as):
    write(tmp_path / "old", {"a.tsv": "1"})
    before = contents(tmp_path / "old")
    for name in ("old", "new"):
        with pytest.raises(seen_as):
            write(tmp_path / name, {"a.tsv": "2"}, fault=fault)
    assert contents(tmp_path / "old") == before
    assert not (tmp_path / "new").exists()


def test_a_new_run_removes_stale_results_but_not_the_users_files(tmp_path):
    write(tmp_path, {"a.tsv": "1", "b.tsv": "1"})
    (tmp_path / "mine.txt").write_text("keep")
    write(tmp_path, {"a.tsv": "2"})
    assert contents(tmp_path).keys() == {"a.tsv", "mine.txt", "provenance.json"}


def test_an_input_is_never_overwritten(tmp_path):
    (tmp_path / "ria.tsv").write_text("mine")
    with pytest.raises(InputError, match="is an input"):
        write(tmp_path, {"ria.tsv": "result"}, [tmp_path / "ria.tsv"])
    assert contents(tmp_path) == {"ria.tsv": "mine"}


def test_another_tools_results_are_not_overwritten(tmp_path):
    write(tmp_path, {"a.tsv": "1"}, tool="ingest")
    with pytest.raises(InputError, match="proteokin ingest"):
        write(tmp_path, {"b.tsv": "1"}, tool="filter")

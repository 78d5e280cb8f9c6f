"""Convert each workflow to the .ga file that Galaxy imports. It needs gxformat2, which comes with planemo."""

import json
from pathlib import Path

from tests.engines.galaxy import WRAPPERS, installed
from tests.engines.processes import call

_CONVERT = """
import json, sys, gxformat2, yaml
print(json.dumps(gxformat2.python_to_workflow(yaml.safe_load(open(sys.argv[1])), None, None)))
"""


def converted(source: Path):
    workflow = json.loads(call(installed("planemo") / "python", "-W", "ignore", "-c", _CONVERT, source))
    for holder in (workflow, *workflow["steps"].values()):
        holder.pop("uuid", None)  # random, and Galaxy makes its own
    for step in workflow["steps"].values():
        for output in step.get("workflow_outputs", []):
            output.pop("uuid", None)
    return json.dumps(workflow, indent=2) + "\n"


def files():
    """Return the text that each .ga file should have."""
    sources = sorted(WRAPPERS.glob("workflows/*.gxwf.yml"))
    return {source.with_name(source.name.replace(".gxwf.yml", ".ga")): converted(source) for source in sources}


if __name__ == "__main__":
    for path, text in files().items():
        path.write_text(text)

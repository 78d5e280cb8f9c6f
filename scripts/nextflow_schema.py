"""nextflow_schema.json. The pipeline checks parameters against it, and reads from it which tool takes which."""

import json
from pathlib import Path

from scripts.commands import options_of

PATH = Path(__file__).parent.parent / "nextflow/nextflow_schema.json"
TOOLS = [
    "ingest",
    "filter",
    "fit-study",
    "fit-individual",
    "fit-population",
    "fit-multifluid",
    "summarize-srm",
    "quantify-lcms",
    "build-degradation-graph",
    "report",
]

_PIPELINE = {
    "workflow": {
        "type": "string",
        "enum": ["turnover", "srm", "lcms", "degradation"],
        "default": "turnover",
        "description": "What to run.",
    },
    "input": {
        "type": "string",
        "format": "file-path-pattern",
        "description": "A file, or a quoted pattern such as 'data/*.mzML'.",
    },
    "outdir": {"type": "string", "format": "directory-path", "description": "Folder for the results."},
    "shards": {"type": "integer", "minimum": 1, "default": 1, "description": "Tasks to share the proteins between."},
    "population": {
        "type": "boolean",
        "default": True,
        "description": "Run fit-population where there are enough subjects.",
    },
    "multifluid": {
        "type": "boolean",
        "default": True,
        "description": "Run fit-multifluid where there are both plasma and CSF.",
    },
    "image_prefix": {
        "type": "string",
        "description": "What stands before the images' names, such as your registry and a slash.",
    },
    "queue": {"type": "string", "description": "Slurm's partition, or AWS Batch's queue."},
    "region": {"type": "string", "description": "For AWS or Google Batch."},
    "project": {"type": "string", "description": "For Google Batch."},
    "example": {
        "type": "boolean",
        "description": "Without --input, use a small simulated study, as -profile test does.",
    },
    "help": {"type": "boolean", "description": "Show the parameters."},
}


def schema():
    properties = {}
    for tool in TOOLS:
        for option in options_of(tool):
            if option.name in ("verdicts", "study"):  # the pipeline passes its own
                continue
            entry = properties.setdefault(option.name, {"type": option.kind, "description": option.help, "tools": {}})
            entry["tools"][tool] = {"help": option.help, "default": option.default, "choices": list(option.choices)}
            if option.kind == "file":
                entry |= {"type": "string", "format": "file-path"}
            elif option.repeated and option.choices:
                entry["commas"] = True
            elif option.kind in ("integer", "number"):
                entry |= {
                    name: value
                    for name, value in (("minimum", option.lowest), ("maximum", option.highest))
                    if value is not None
                }
    groups = {"pipeline": ("Pipeline", _PIPELINE), "tools": ("Options of the tools", properties)}
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": "proteokin pipeline parameters",
        "description": "Protein kinetics from mass-spectrometry time courses",
        "type": "object",
        "$defs": {name: {"title": title, "type": "object", "properties": own} for name, (title, own) in groups.items()},
        "allOf": [{"$ref": f"#/$defs/{name}"} for name in groups],
    }


def text():
    return json.dumps(schema(), indent=2) + "\n"


if __name__ == "__main__":
    PATH.write_text(text())

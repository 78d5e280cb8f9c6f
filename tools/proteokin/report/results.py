"""Find the tools' tables among folders and single files. Each is known by its columns, whatever its name."""

import io
import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from proteokin.formats.decoding import read_bytes
from proteokin.formats.escaping import unguard
from proteokin.runtime.errors import InputError, listing
from proteokin.runtime.output import UNFINISHED_RUN
from proteokin.runtime.progress import say
from proteokin.runtime.provenance import PROVENANCE, read_provenance
from proteokin.runtime.version import FORMAT_VERSION

# Columns that tell each table from all others.
SIGNATURES = {
    "ingest/peptides": {"peptide", "label_sites", "status"},
    "filter/funnel": {"rule", "removed"},
    "filter/observations": {"rule", "spearman"},
    "fit-individual/individual": {"method", "half_life_h"},
    "fit-individual/points": {"ria_aligned", "outlier"},
    "fit-individual/curves": {"method", "alpha"},
    "fit-population/population": {"sd_log_k_c", "r_hat"},
    "fit-population/subjects": {"shrinkage"},
    "fit-population/curves": {"kind", "ria_lower"},
    "fit-population/comparison": {"k_c_ratio", "q_value"},
    "fit-individual/regions": {"level", "lambda", "subject"},
    "fit-population/regions": {"level", "lambda"},
    "fit-population/predictions": {"population_prediction"},
    "fit-multifluid/multifluid": {"cns_share"},
    "fit-multifluid/parameters": {"parameter", "relative_width"},
    "fit-multifluid/curves": {"compartment", "ria_lower"},
    "fit-multifluid/points": {"compartment", "weight"},
    "summarize-srm/abundance": {"log2_abundance", "se"},
    "summarize-srm/comparison": {"log2_fold_change", "q_value"},
    "summarize-srm/residuals": {"standardised_residual"},
    "quantify-lcms/quality_controls": {"mean_concentration", "cv_percent"},
    "summarize-srm/replicates": {"cv_percent"},
    "quantify-lcms/peptides": {"ratio_apex"},
    "quantify-lcms/proteins": {"response", "known_concentration"},
    "quantify-lcms/traces": {"time_min", "fitted"},
    "quantify-lcms/calibration": {"slope", "lod"},
    "build-degradation-graph/reactions": {"rate_per_h", "identifiable"},
    "build-degradation-graph/comparison": {"products", "rate_ratio"},
    "build-degradation-graph/peptides": {"isobaric_with"},
    "build-degradation-graph/curves": {"peptide", "start", "concentration"},
    "build-degradation-graph/points": {"peptide", "replicate", "intensity"},
    "build-degradation-graph/cleavage": {"p1_prime"},
}
_NAMES = {
    "protein",
    "peptide",
    "charge",
    "fraction",
    "fragment",
    "label",
    "subject",
    "fluid",
    "group",
    "run",
    "block",
    "sample_type",
    "reference",
    "method",
    "model",
    "kind",
    "compartment",
    "parameter",
    "unit",
    "rule",
    "note",
    "status",
    "reason",
    "substrate",
    "products",
    "alternative",
    "replicate",
    "isobaric_with",
    "p1",
    "p1_prime",
    "test",
    "censored",
    "sampler",
    "covariate",
    "term",
    "scope",
}


@dataclass(frozen=True)
class Results:
    """Tables by the keys of SIGNATURES, and each tool's provenance where it is at hand."""

    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    provenance: dict[str, dict[str, Any]] = field(default_factory=dict)

    def setting(self, tool: str, name: str) -> Any:
        return self.provenance.get(tool, {}).get("settings", {}).get(name)


def kind_of(columns: Sequence[str]) -> str | None:
    return next((kind for kind, signature in SIGNATURES.items() if signature <= set(columns)), None)


def files_in(path: Path) -> Iterator[Path]:
    """Yield a file, or the tables and provenance of an output folder and of the tools' folders in it."""
    if not path.is_dir():
        yield path
        return
    for entry in sorted(path.iterdir()):
        if entry.name != UNFINISHED_RUN.name and read_provenance(entry).get("tool", "report") != "report":
            yield from files_in(entry)
        elif entry.name == PROVENANCE or (entry.suffix == ".tsv" and kind_of(_header(entry))):
            yield entry


def gather(sources: Sequence[Path | pd.DataFrame]) -> Results:
    results, origin, unused = Results(), dict[str, str](), []
    for source in sources:
        for item in files_in(source) if isinstance(source, Path) else [source]:
            name = "/".join(item.parts[-2:]) if isinstance(item, Path) else "a table"
            content = _read(item) if isinstance(item, Path) else item
            if isinstance(content, dict):
                results.provenance[content["tool"]] = content
            elif (kind := kind_of(list(content.columns))) is None:
                unused.append(name)
            elif kind in origin:
                raise InputError(
                    f"{origin[kind]} and {name} are both a {kind} table. Merge shards first, or make two reports."
                )
            else:
                origin[kind] = name
                names = {
                    column: content[column].astype(object).fillna("").astype(str)
                    for column in content.columns
                    if column in _NAMES
                }
                results.tables[kind] = content.assign(**names)
    if unused:
        say(f"Nothing is drawn from {listing(unused)}.")
    return results


def _header(path: Path) -> list[str]:
    with path.open(encoding="utf-8", errors="replace") as stream:
        return stream.readline(100_000).rstrip("\n").split("\t")


def _read(path: Path) -> pd.DataFrame | dict[str, Any]:
    content = read_bytes(path)
    try:
        if content.lstrip().startswith(b"{"):
            record: dict[str, Any] = json.loads(content)
            if record["format_version"] > FORMAT_VERSION:
                raise InputError(f"{path} was written by a newer proteokin ({record['version']}). Upgrade to read it.")
            return record
        header = content[: content.find(b"\n")].decode("utf-8-sig", "replace").rstrip("\r").split("\t")
        if kind_of(header) is None:
            return pd.DataFrame()
        # These are the tools' own files, so their form is known, and the general reader's care would be wasted time.
        missing = {name: [""] for name in header if name not in _NAMES}
        table = pd.read_csv(
            io.BytesIO(content), sep="\t", dtype=dict.fromkeys(_NAMES, str), keep_default_na=False, na_values=missing
        )
    except (ValueError, KeyError, TypeError) as error:
        raise InputError(f"{path.name} is not as proteokin wrote it ({error}). Give the unchanged file.") from None
    for name in table:
        if name in _NAMES:
            if table[name].str.startswith("'").any():
                table[name] = table[name].map(unguard)
        elif len(table) and not pd.api.types.is_numeric_dtype(table[name]):
            raise InputError(f"{path.name}, column {name!r}: found text among the numbers. Give the unchanged file.")
    return table

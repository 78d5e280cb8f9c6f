"""The first screen: what went in, what came out, and what needs attention."""

from collections.abc import Sequence
from dataclasses import dataclass

from proteokin.report.results import SIGNATURES, Results
from proteokin.report.section import Section
from proteokin.runtime.errors import count_of
from proteokin.runtime.status import FAILED, OK, WARNING, causes_of
from proteokin.runtime.version import VERSION

_MOST_CAUSES, _MOST_FILES = 3, 4
_TOOLS = {kind.split("/")[0]: place for place, kind in enumerate(SIGNATURES)}
_COUNTED = ("protein", "peptide", "subject", "fluid", "group", "run")


@dataclass(frozen=True)
class Outcome:
    title: str
    total: str
    counts: dict[str, int]
    causes: list[tuple[int, str, str]]  # count, status, reason


def went_in(results: Results, sections: Sequence[Section]) -> list[str]:
    counts = {
        name: max(
            ((table[name][table[name] != ""]).nunique() for table in results.tables.values() if name in table),
            default=0,
        )
        for name in _COUNTED
    }
    lines = [", ".join(count_of(count, noun) for noun, count in counts.items() if count) + "."]
    files = [one["name"] for one in results.provenance.get(sections[0].tool, {}).get("inputs", [])]
    if files:
        lines.append(
            "From "
            + ", ".join(files[:_MOST_FILES])
            + (f" and {len(files) - _MOST_FILES} more files." if len(files) > _MOST_FILES else ".")
        )
    return lines


def came_out(section: Section) -> Outcome | None:
    if section.verdicts is None:
        return None
    statuses = section.verdicts["status"]
    causes = causes_of(zip(statuses, section.verdicts["reason"], strict=True)).most_common(_MOST_CAUSES)
    counts = {status: int((statuses == status).sum()) for status in (OK, WARNING, FAILED)}
    return Outcome(
        section.title, count_of(len(statuses), section.noun), counts, [(count, *cause) for cause, count in causes]
    )


def methods(results: Results, sections: Sequence[Section]) -> str:
    versions = sorted({record["version"] for record in results.provenance.values()}) or [VERSION]
    return " ".join(
        [
            f"Data were analysed with proteokin {' and '.join(versions)}.",
            *filter(None, (one.methods for one in sections)),
        ]
    )


def settings_and_notes(results: Results) -> dict[str, tuple[str, list[str]]]:
    return {
        tool: (
            ", ".join(
                f"{name} = {value}"
                for name, value in record["settings"].items()
                if value is not None and name != "threads"
            ),
            [note for note in record.get("notes", []) if " failed." not in note],
        )
        for tool, record in sorted(results.provenance.items(), key=lambda pair: _TOOLS.get(pair[0], len(_TOOLS)))
        if not tool.startswith(("run ", "report"))
    }

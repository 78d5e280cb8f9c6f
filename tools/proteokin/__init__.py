"""Protein kinetics from mass-spectrometry time courses.

Each tool is one function that takes tables and a settings object, and returns a result object.
"""

from importlib import import_module
from typing import Any

from proteokin.runtime.version import VERSION as __version__

# Loaded on first use, so that `proteokin --help` imports no numerical library.
_MODULE_OF = {
    "InputError": "runtime.errors",
    "read_table": "formats.reading",
    "write_table": "formats.writing",
    "ingest_reports": "ingest.tool",
    "IngestSettings": "ingest.settings",
    "IngestResult": "ingest.tool",
    "draft_sample_sheet": "ingest.sheet",
    "SampleSheet": "ingest.sheet",
    "filter_observations": "filter.tool",
    "FilterSettings": "filter.settings",
    "FilterResult": "filter.tool",
    "fit_study_turnover": "fit_study.tool",
    "StudySettings": "fit_study.settings",
    "StudyResult": "fit_study.tool",
    "fit_individual_turnover": "fit_individual.tool",
    "IndividualSettings": "fit_individual.settings",
    "IndividualResult": "fit_individual.tool",
    "fit_population_turnover": "fit_population.tool",
    "PopulationSettings": "fit_population.settings",
    "PopulationResult": "fit_population.tool",
    "fit_multifluid_turnover": "fit_multifluid.tool",
    "MultifluidSettings": "fit_multifluid.settings",
    "MultifluidResult": "fit_multifluid.tool",
    "summarize_transitions": "summarize_srm.tool",
    "SrmSettings": "summarize_srm.settings",
    "SrmResult": "summarize_srm.tool",
    "simulate_srm": "simulate.srm",
    "SrmSimulationSettings": "simulate.settings",
    "SrmSimulation": "simulate.srm",
    "quantify_peptides": "quantify_lcms.tool",
    "LcmsSettings": "quantify_lcms.settings",
    "LcmsResult": "quantify_lcms.tool",
    "extract_envelopes": "quantify_lcms.envelopes.tool",
    "EnvelopeResult": "quantify_lcms.envelopes.tool",
    "simulate_lcms": "simulate.lcms",
    "LcmsSimulationSettings": "simulate.settings",
    "LcmsSimulation": "simulate.lcms",
    "infer_degradation_graph": "build_degradation_graph.tool",
    "DegradationSettings": "build_degradation_graph.settings",
    "DegradationResult": "build_degradation_graph.tool",
    "simulate_degradation": "simulate.degradation",
    "DegradationSimulationSettings": "simulate.settings",
    "DegradationSimulation": "simulate.degradation",
    "build_report": "report.tool",
    "ReportSettings": "report.settings",
    "Report": "report.tool",
    "simulate_turnover": "simulate.turnover",
    "TurnoverSimulationSettings": "simulate.settings",
    "TurnoverSimulation": "simulate.turnover",
}

__all__ = ["__version__", *_MODULE_OF]


def __getattr__(name: str) -> Any:
    if name not in _MODULE_OF:
        raise AttributeError(f"module 'proteokin' has no attribute {name!r}")
    return getattr(import_module(f"proteokin.{_MODULE_OF[name]}"), name)


def __dir__() -> list[str]:
    return sorted(__all__)

"""The report of a whole proteome: how long it takes to build and to open, and its size."""

import tempfile
import time
from pathlib import Path

import pandas as pd

import proteokin
from benchmarks.figures import publish
from benchmarks.timing import cost_of
from tests.browser import browser_page


def measured(folder, result, copies):
    """Copies of 300 fitted proteins are as much work to draw as different ones."""
    folder.mkdir()
    for name, table in vars(result).items():
        copied = pd.concat(table.assign(protein=table["protein"] + f"_{n}") for n in range(copies))
        proteokin.write_table(copied, folder / f"{name}.tsv")
    cost = cost_of("report", folder, "--quiet", "--out", folder / "report")
    with browser_page() as (page, faults):
        start = time.perf_counter()
        page.goto((folder / "report/report.html").as_uri())
        opened = time.perf_counter() - start
        page.fill("input", f"PROT300_{copies - 1}")
        page.locator(".row").first.click()
        page.locator(".plots svg").wait_for()
        assert not faults
    size = (folder / "report/report.html").stat().st_size
    return {
        "proteins": f"{300 * copies:,}",
        "building, one thread": cost,
        "report.html": f"{size / 1e6:.1f} MB",
        "opens in": f"{opened:.1f} s",
    }


if __name__ == "__main__":
    study = proteokin.simulate_turnover(proteokin.TurnoverSimulationSettings(proteins=300, subjects=1, junk_share=0))
    fits = proteokin.fit_individual_turnover(proteokin.ingest_reports(study.report, study.samples).ria)
    with tempfile.TemporaryDirectory() as scratch:
        publish("report-cost", [measured(Path(scratch) / str(copies), fits, copies) for copies in (1, 10)])

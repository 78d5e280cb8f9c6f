import shutil
import subprocess
from xml.etree import ElementTree

import pandas as pd
import pytest

import proteokin as package
from proteokin.report.figure import Axis, Figure
from proteokin.report.results import SIGNATURES, gather
from proteokin.report.svg import figure_svg
from tests.browser import browser_page
from tests.curves import observation

ODD_NAMES = [
    "<b>bold</b>",
    "</script><img src=x onerror=alert(1)>",
    'say "$x_1$" & $\\frac$',
    "=1+1",
    "Белок 蛋白",
    "NA",
]


@pytest.fixture(scope="module")
def folder(proteokin, tmp_path_factory):
    folder = tmp_path_factory.mktemp("report")
    names = [*ODD_NAMES, *(f"P{number}" for number in range(30))]
    tables = [observation(0.06 + 0.01 * n, noise=3e-4, protein=name, seed=n) for n, name in enumerate(names)]
    package.write_table(pd.concat([*tables, observation(protein="short").head(3)]), folder / "ria.tsv")
    proteokin("run", "turnover", folder / "ria.tsv", "--figures", "svg", "--pdf-proteins", 40, "--out", folder / "out")
    return folder / "out"


def test_the_page_searches_sorts_and_opens_rows_offline(folder):
    with browser_page() as (page, faults):
        page.goto((folder / "report/report.html").as_uri())
        fits = page.locator("section", has_text="Turnover in each subject")
        rows, first_cell = fits.locator(".row"), fits.locator(".row td").first
        assert "1 failed: no observation passed the filter" in page.inner_text("header")
        for slowest_first in (False, True):
            page.get_by_role("button", name="Half-life").click()
            assert first_cell.inner_text() == (ODD_NAMES[0] if slowest_first else "P29")
        for name in [*ODD_NAMES[:-1], "P29"]:
            fits.locator("input").fill(name)
            assert rows.count() == 1 and first_cell.inner_text() == name
            rows.click()
            assert page.locator(".plots svg > title").first.text_content() == name
            assert page.locator(".plots path").count() > 5
        assert page.locator("b, img").count() == 0 and faults == []


def test_names_stay_text_in_svg_files_and_in_the_pdf(folder):
    titles = {ElementTree.parse(path).getroot()[0].text for path in (folder / "report").glob("*.svg")}
    assert set(ODD_NAMES) <= titles
    if shutil.which("pdftotext") is None:
        pytest.skip("pdftotext is not installed")
    text = subprocess.run(["pdftotext", folder / "report/report.pdf", "-"], capture_output=True, text=True).stdout
    assert ODD_NAMES[2] in text and "36 of 37 proteins" in text and "Lehmann" in text


def test_single_tables_under_any_name_give_the_same_plots(proteokin, folder, tmp_path):
    for number, path in enumerate(sorted(folder.glob("f*/*"))):
        shutil.copy(path, tmp_path / f"dataset_{number}.dat")
    proteokin(
        "report", *sorted(tmp_path.glob("*.dat")), "--figures", "png", "--pdf-proteins", 1, "--out", tmp_path / "out"
    )
    assert (tmp_path / "out/report.html").read_text() == (folder / "report/report.html").read_text()
    assert [path.read_bytes()[:4] for path in (tmp_path / "out").glob("*.png")] == [b"\x89PNG"] * 6


def test_the_main_table_is_enough_and_others_are_not(proteokin, folder, tmp_path):
    proteokin("report", folder / "fit-individual/individual.tsv", "--out", tmp_path / "a")
    assert "P29" in (tmp_path / "a/report.html").read_text()
    assert "no main result" in proteokin("report", folder / "filter/ria.tsv", "--out", tmp_path / "b", exit_code=2)
    assert "Merge shards" in proteokin("report", folder, folder / "filter", "--out", tmp_path / "b", exit_code=2)


def test_a_point_is_drawn_where_its_ticks_are():
    figure = Figure("t", Axis(is_log=True), Axis()).add("dots", [1, 10, 1000], [0, 2, 4])
    svg = ElementTree.fromstring(figure_svg(figure))
    ticks = {text.text: (float(text.get("x")), float(text.get("y"))) for text in svg.iterfind("{*}text") if text.text}
    x, y = map(float, svg[-1].get("d").split("M")[2].removesuffix("h0").split())
    assert x == pytest.approx(ticks["10"][0], abs=1) and y == pytest.approx(ticks["2"][1] - 8, abs=1)


def test_every_tool_is_drawn_from_what_it_writes(proteokin, tmp_path):
    quick = ("--draws", 50, "--tune", 50, "--retries", 0, "--pdf-proteins", 0)
    proteokin(
        "simulate",
        "turnover",
        "--paired-fluids",
        "--proteins",
        1,
        "--subjects",
        2,
        "--groups",
        2,
        "--out",
        tmp_path / "t",
    )
    proteokin(
        "run",
        "turnover",
        tmp_path / "t/report.csv",
        "--samples",
        tmp_path / "t/samples.tsv",
        *quick,
        "--out",
        tmp_path / "1",
    )
    proteokin("simulate", "turnover", "--design", "heavy-water", "--proteins", 2, "--out", tmp_path / "w")
    proteokin("ingest", tmp_path / "w/report.csv", "--samples", tmp_path / "w/samples.tsv", "--out", tmp_path / "wi")
    (tmp_path / "wi/envelopes.tsv").rename(tmp_path / "1/ingest/envelopes.tsv")
    proteokin("simulate", "lcms", "--proteins", 1, "--runs", 1, "--out", tmp_path / "l")
    tables = ("--targets", tmp_path / "l/targets.tsv", "--samples", tmp_path / "l/samples.tsv")
    proteokin("run", "lcms", *tmp_path.glob("l/*.mzML"), *tables, "--pdf-proteins", 0, "--out", tmp_path / "2")
    proteokin("simulate", "degradation", "--treated-ratio", 0.5, "--out", tmp_path / "d")
    proteokin("build-degradation-graph", tmp_path / "d/peaks.tsv", "--substrate", "DRVYIHPFHL", "--out", tmp_path / "3")
    folders = [tmp_path / name for name in "123"]
    results = gather(folders)
    assert {*results.tables, *results.unread, "fit-population/covariates"} == SIGNATURES.keys()
    proteokin("report", *folders, "--pdf-proteins", 1, "--out", tmp_path / "all")
    with browser_page() as (page, faults):
        page.goto((tmp_path / "all/report.html").as_uri())
        tables = page.locator(".results", has_not_text="Stated time").all()  # one protein cannot judge runs
        for table in tables:
            table.locator(".row").first.click()
            table.locator(".plots svg").first.wait_for(timeout=5000)
        assert len(tables) == 9 and faults == []

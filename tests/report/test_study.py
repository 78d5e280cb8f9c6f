import gzip
import json
import re

import pandas as pd
import pytest

import proteokin as package
from proteokin.formats.decoding import Content
from proteokin.formats.writing import write_tables
from proteokin.report import selection
from proteokin.report.page import html_of
from proteokin.report.reading import read_matching
from proteokin.report.results import gather
from proteokin.report.sections import population, study, turnover
from proteokin.report.settings import ReportSettings
from proteokin.runtime.errors import InputError

COURSE = ["protein", "subject", "group"]


@pytest.fixture(scope="module")
def tables(tmp_path_factory):
    """A paired study with two runs swapped, in files whose names tell nothing."""
    design = {"design": "silac", "paired": True, "groups": 2, "subjects": 3, "time_points": 5}
    settings = package.TurnoverSimulationSettings(
        proteins=8, peptides=2, transitions=1, junk_share=0, swapped_runs=True, group_shift=1.5, **design
    )
    made = package.simulate_turnover(settings)
    ria = package.ingest_reports(made.report, made.samples, package.IngestSettings(design="silac")).ria
    learned = package.fit_study_turnover(ria)
    own = package.fit_individual_turnover(ria, package.IndividualSettings(bootstrap=10), study=learned.model)
    folder = tmp_path_factory.mktemp("study")
    for number, result in enumerate([learned, own, package.fit_population_turnover(ria, study=learned.model)]):
        (folder / str(number)).mkdir()
        write_tables(result, folder / str(number))
    return [path.rename(folder / f"{number}.dat") for number, path in enumerate(sorted(folder.glob("*/*.tsv")))]


def test_swapped_runs_head_the_page_with_the_time_that_fits(tables):
    results = gather(tables)
    header, rest = html_of(results, [study.study(results)], ReportSettings()).split("</header>")
    named = re.findall(r"was left out: its label fits another time \(([\d.]+) h, not ([\d.]+) h\)", header)
    (fits, stated), (other_fits, other_stated) = (map(float, pair) for pair in named)
    assert (fits, other_fits) == pytest.approx((other_stated, stated), rel=0.15)
    assert float(re.search(r"treated in plasma are ([\d.]+) times", rest)[1]) == pytest.approx(1.5, rel=0.2)


def test_a_paired_subject_has_its_own_points_in_each_group(tables):
    results = gather(tables)
    section = turnover.individual(results)
    points = pd.read_csv(results.unread["fit-individual/points"].path, sep="\t").dropna(subset="ria_aligned")
    assert section.table["group"][:2].nunique() == 2 and section.table["subject"][:2].nunique() == 1
    for row, fit in section.table[:2].iterrows():
        own = points[(points[COURSE] == fit[COURSE]).all(axis=1)]
        drawn = [y for layer in section.details(row)[0].layers if layer.kind in ("dots", "crosses") for y in layer.y]
        assert len(own) and sorted(drawn) == pytest.approx(sorted(own["ria_aligned"]))
    cohorts = population.population(results)
    groups = next(figure for figure in cohorts.details(0) if figure.title == "The groups")
    assert [len(layer.x) for layer in groups.layers if layer.label == "the same subject"] == [6]
    assert "Laplace" in cohorts.methods and "No-U-Turn" not in cohorts.methods


def test_a_large_study_plots_the_clearest_and_the_named_proteins_and_says_so(tables, monkeypatch):
    monkeypatch.setattr(selection, "MOST_PLOTTED_COURSES", 6)
    by_p = list(gather(tables).tables["fit-population/comparison"].sort_values("p_value")["protein"])
    settings = ReportSettings(plot_proteins=by_p[-1], pdf_proteins=0)
    results = gather(tables, settings)
    section = population.population(results)
    assert set(section.table["protein"][section.plotted]) == {by_p[0], by_p[-1]}
    page = html_of(results, [section], settings)
    assert "those of 2 of the 8 proteins" in page
    assert len(json.loads(re.search('application/json">(.*?)</script>', page)[1])["rows"]) == 16


def test_only_the_matching_rows_are_read(tmp_path):
    names = ["=1+1", 'say "x"', "NA", "two\nlines"]
    table = pd.DataFrame([(one, other, 0.5) for one in names for other in ("", "a")], columns=["protein", "group", "x"])
    table.loc[0, "x"] = None
    package.write_table(table, tmp_path / "plain")
    (tmp_path / "zipped").write_bytes(gzip.compress((tmp_path / "plain").read_bytes()))
    wanted = table.iloc[[0, 3, 4, 7]].reset_index(drop=True)
    keys = wanted[["protein", "group"]].assign(subject="not in the file")
    pd.testing.assert_frame_equal(read_matching(Content(tmp_path / "zipped"), keys, ["x"]), wanted, check_dtype=False)
    (tmp_path / "plain").write_text("protein\tx\nNA\tmany\n")
    with pytest.raises(InputError, match="not as proteokin wrote it"):
        read_matching(Content(tmp_path / "plain"), keys, ["x"])

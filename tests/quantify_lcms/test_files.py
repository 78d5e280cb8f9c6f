import gzip

import numpy as np
import pandas as pd
import pyopenms
import pytest

from proteokin import InputError, LcmsSettings, quantify_peptides, read_table
from proteokin.simulate.peaks import elution
from proteokin.simulate.spectra import write_mzml
from tests.places import read_tsv

TIMES = np.arange(3, 6, 0.02)


@pytest.fixture(scope="module")
def study(proteokin, tmp_path_factory):
    folder = tmp_path_factory.mktemp("lcms")
    proteokin("simulate", "lcms", "--out", folder)
    proteokin("run", "lcms", *folder.glob("*.mzML"), *tables(folder), "--out", folder / "out")
    return folder


def tables(folder):
    return "--targets", folder / "targets.tsv", "--samples", folder / "samples.tsv"


def test_concentrations_are_calibrated_and_true(study):
    both = read_tsv(study / "out/quantify-lcms/proteins.tsv").merge(
        read_tsv(study / "truth.tsv"), on=["run", "protein"]
    )
    np.testing.assert_allclose(both["concentration_x"], both["concentration_y"], rtol=0.04, atol=0.15)
    assert both.query("run == 'cal01'")["reason"].str.contains("limit of detection").all()
    curves = read_tsv(study / "out/quantify-lcms/calibration.tsv")
    assert np.allclose(curves["slope"], 1, atol=0.06) and (curves["lod"] < curves["loq"]).all()
    summarised = read_tsv(study / "out/summarize-srm/abundance.tsv").merge(
        both.query("concentration_y > 2"), on=["run", "protein"]
    )
    np.testing.assert_allclose(2 ** summarised["log2_abundance"], summarised["ratio"], rtol=0.06)


def test_runs_quantified_apart_merge_to_the_same(proteokin, study, tmp_path):
    for path in study.glob("*.mzML"):
        proteokin("quantify-lcms", path, *tables(study), "--part", "--out", tmp_path / "parts" / path.stem)
    proteokin("merge", *(tmp_path / "parts").iterdir(), "--out", tmp_path / "merged")
    for table in (study / "out/quantify-lcms").glob("*.tsv"):
        assert (tmp_path / "merged" / table.name).read_text() == table.read_text(), table.name


def test_mzxml_and_gzip_under_any_name_give_the_same(study, tmp_path):
    experiment = pyopenms.MSExperiment()
    pyopenms.MzMLFile().load(str(study / "cal04.mzML"), experiment)
    pyopenms.MzXMLFile().store(str(tmp_path / "a.mzXML"), experiment)
    (tmp_path / "a.mzXML").rename(tmp_path / "a.dat")
    (tmp_path / "b.dat").write_bytes(gzip.compress((study / "cal04.mzML").read_bytes()))
    rows = quantify_peptides([tmp_path / "a.dat", tmp_path / "b.dat"], read_table(study / "targets.tsv")).peptides
    expected = read_tsv(study / "out/quantify-lcms/peptides.tsv").query("run == 'cal04'")["ratio"]
    np.testing.assert_allclose(rows["ratio"], np.tile(expected, 2), rtol=1e-3)


def test_profile_spectra_need_no_expected_time(proteokin, tmp_path):
    proteokin("simulate", "lcms", "--profile", "--runs", 1, "--calibrators", 0, "--out", tmp_path)
    rows = quantify_peptides(
        [tmp_path / "sample01.mzML"], read_table(tmp_path / "targets.tsv").drop(columns="retention_time_min")
    ).peptides
    both = rows.merge(read_tsv(tmp_path / "truth.tsv"), on="peptide")
    np.testing.assert_allclose(both["ratio_x"], both["ratio_y"], rtol=0.05)


def write_pair(path, sequence, carbons, light, heavy):
    """The heavy form has so many 13C. Isotopes from OpenMS' fine-structure generator, which the tool does not use."""
    formula, peaks = pyopenms.AASequence.fromString(sequence).getFormula(), []
    for own, amount in ((formula, light), (formula + pyopenms.EmpiricalFormula(f"C-{carbons}(13)C{carbons}"), heavy)):
        fine = own.getIsotopeDistribution(pyopenms.FineIsotopePatternGenerator(1e-4)).getContainer()
        peaks += [(peak.getMZ() / 2 + 1.007276, amount * peak.getIntensity()) for peak in fine]
    mz, heights = np.array(peaks).T
    order = np.argsort(mz)
    scans = (
        (time, mz[order], 1e6 * level * heights[order])
        for time, level in zip(TIMES, elution(TIMES, 4.2, 0.03), strict=True)
    )
    write_mzml(scans, path, is_profile=False)


def test_overlapping_envelopes_are_solved_together(tmp_path):
    write_pair(tmp_path / "run.mzML", "HPYFYAPELLYYANK", 2, 5, 1)
    targets = pd.DataFrame([{"protein": "BSA", "peptide": "HPYFYAPELLYYANK", "charge": 2, "label": "K+2.00671"}])
    assert quantify_peptides([tmp_path / "run.mzML"], targets).peptides["ratio"][0] == pytest.approx(5, rel=0.02)


def test_a_tracer_gives_rias_even_where_there_is_no_heavy_yet(tmp_path):
    for name, ria in (("t0", 0.0), ("t9", 0.05)):
        write_pair(tmp_path / f"{name}.mzML", "AEFVEVTLK", 6, 1 - ria, ria)
    targets, sheet = (
        pd.DataFrame([{"protein": "P", "peptide": "AEFVEVTLK", "charge": 2}]),
        pd.DataFrame({"run": ["t0", "t9"], "time_h": [0, 9]}),
    )
    ria = quantify_peptides(sorted(tmp_path.iterdir()), targets, sheet, LcmsSettings(heavy="tracer")).ria
    np.testing.assert_allclose(ria[["time_h", "ria"]], [[0, 0], [9, 0.05]], atol=0.0003)


def test_srm_chromatograms_are_paired_by_their_mz(tmp_path):
    experiment, peptide = pyopenms.MSExperiment(), pyopenms.AASequence.fromString("AEFVEVTLK")
    y6, b3 = (
        peptide.getSuffix(6).getMZ(1, pyopenms.Residue.ResidueType.YIon),
        peptide.getPrefix(3).getMZ(1, pyopenms.Residue.ResidueType.BIon),
    )
    for shift, height in ((0, 300.0), (8.0142, 1000.0)):
        for product_mz in (y6 + shift, b3):
            chromatogram, precursor, product = pyopenms.MSChromatogram(), pyopenms.Precursor(), pyopenms.Product()
            precursor.setMZ(round(peptide.getMZ(2) + shift / 2, 1))
            product.setMZ(round(product_mz, 1))
            chromatogram.setPrecursor(precursor)
            chromatogram.setProduct(product)
            times = TIMES + shift / 1000
            chromatogram.set_peaks((60 * times, height * elution(times, 4.2, 0.03)))
            experiment.addChromatogram(chromatogram)
    pyopenms.MzMLFile().store(str(tmp_path / "srm.mzML"), experiment)
    result = quantify_peptides(
        [tmp_path / "srm.mzML"], pd.DataFrame([{"protein": "P", "peptide": "AEFVEVTLK", "charge": 2}])
    )
    assert set(result.transitions["fragment"]) == {"y6", "b3"} and result.peptides["ratio"][0] == pytest.approx(
        0.3, rel=0.01
    )


def test_a_truncated_file_is_refused(proteokin, study, tmp_path):
    whole = (study / "cal04.mzML").read_bytes()
    (tmp_path / "cut.mzML").write_bytes(whole[: len(whole) // 2])
    message = proteokin(
        "quantify-lcms", tmp_path / "cut.mzML", *tables(study)[:2], "--out", tmp_path / "out", exit_code=2
    )
    assert "cut.mzML is a damaged or incomplete mzML" in message and not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("mzml/BSA1.mzML.gz", "no peak"),
        ("mzml/srm_thermo_QC01.mzML.gz", "no SRM chromatograms pair up"),
        ("mzml/mini_numpress.chrom.mzML", "no SRM chromatograms pair up"),
        ("mzml/BSA1_OMSSA.idXML", "neither mzML nor mzXML"),
        ("maldi/hpc.mzXML", "no elution"),
    ],
)
def test_real_files_without_standards_say_so(shared_data, name, cause):
    targets = pd.DataFrame(
        {"protein": "BSA", "peptide": ["AEFVEVTK", "YLYEIAR", "HLVDEPQNLIK", "LVTDLTK"], "charge": 2}
    )
    with pytest.raises(InputError, match=cause):
        quantify_peptides([shared_data / name], targets)

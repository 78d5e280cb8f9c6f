"""Whether the peptides of one real run share a peak shape, as they would have to for one column model to fit all."""

import numpy as np

import proteokin
from benchmarks.figures import publish
from tests.places import SHARED_DATA

CLEAR = 100  # signal to noise


def shapes(name):
    """Return log2 of the plate number and of the whole peak's SD, for each clear peak."""
    rows = proteokin.quantify_peptides([SHARED_DATA / f"chromatograms/{name}.tsv.gz"]).peptides
    rows = rows[rows["signal_to_noise_heavy"] > CLEAR].set_index(["run", "peptide", "charge"])
    width = np.hypot(rows["retention_time_min"] / np.sqrt(rows["plates"]), rows["tail_min"])
    return np.log2(rows[["plates"]].assign(width=width))


def spread(table, among, kind):
    low, high = (table - table.groupby(among).transform("median")).quantile([0.1, 0.9]).to_numpy()
    plates, width = np.exp2(high - low)
    return {"among": kind, "peaks": len(table), "plate number": f"{plates:.2f} ×", "width": f"{width:.2f} ×"}


if __name__ == "__main__":
    publish(
        "lcms-column",
        [
            spread(shapes("silac"), "run", "the peptides of one run (silac)"),
            spread(shapes("cpeptide"), ["peptide", "charge"], "the runs of one peptide (cpeptide)"),
        ],
    )

"""The real mice that were fed labelled lysine, and simulated ones with the same peptides, times and gaps."""

import numpy as np
import pandas as pd

import proteokin
from proteokin.simulate.labelling import labelled_forms
from tests.places import SHARED_DATA

TISSUES = ("heart", "muscle")


def real_mice(tissue):
    """Each time is another animal. The table does not name them."""
    table = pd.read_csv(SHARED_DATA / f"turnover/mouse_lysine_{tissue}.tsv.gz", sep="\t")
    return table.assign(label_sites=table["peptide"].str.count("K"))


def simulated_mice(tissue, seed):
    """Return the table with simulated RIAs, and each protein's true rate. The scatter is about the real muscle's."""
    table, random = real_mice(tissue), np.random.default_rng(seed)

    def each(keys, draw):
        codes = table.groupby(keys).ngroup().to_numpy()
        return draw(codes.max() + 1)[codes]

    def normal(sd, *keys):
        return each(list(keys), lambda count: random.normal(0, sd, count))

    typical = np.exp(each("protein", lambda count: random.gumbel(np.log(0.03 / 24), 0.6, count)))
    peptides = each(["protein", "peptide"], lambda count: 0.12 * random.standard_t(4, count))
    k_c = typical * np.exp(peptides + normal(0.08, "time_d") + normal(0.05, "protein", "time_d"))
    precursor, plateau = np.exp(normal(0.15, "time_d")) / 24, 0.47 * np.exp(normal(0.03, "time_d"))
    times, time = np.unique(24.0 * table["time_d"], return_inverse=True)
    sites, row = table["label_sites"].to_numpy(), np.arange(len(table))
    forms = labelled_forms(k_c, plateau, precursor, sites, times, np.inf, False, 0.3, np.array(1.0))[:, row, time]
    ria = (sites > 0) * forms[1] / (forms[0] + forms[1])
    ion = ["protein", "peptide", "charge"]
    sd = np.exp(normal(0.5, *ion)) * np.sqrt(0.003**2 + 0.02**2 * ria)
    background = each(ion, lambda count: random.exponential(0.004, count))
    ria = np.abs(ria + background + sd * random.standard_t(4, len(ria))).clip(max=1)
    return table.assign(ria=ria), pd.Series(typical).groupby(table["protein"]).first()


def on_a_diet(table):
    return proteokin.filter_observations(table, proteokin.FilterSettings(design="diet")).ria


def named(table, groups=1):
    """Name the animals, and deal them into groups in order of time."""
    number = table["time_d"].rank(method="dense").astype(int)
    return table.assign(subject="mouse " + number.astype(str), group=(number % groups).map(dict(enumerate("ab"))))

"""The forms of a peptide with several label sites (Hellerstein and Neese 1999, Am J Physiol 276, E1146).

A molecule made at precursor enrichment p has j of its n sites labelled with probability C(n, j) p^j (1 - p)^(n - j).
That is a polynomial in p, so the share of each form in the protein follows from the moments E[p^m] of the enrichment
at which its present molecules were made.
"""

import math
from collections.abc import Sequence

import numpy as np

from proteokin.models.arrays import Array

ANY_FORM = 0  # in place of a number of labelled sites: all labelled forms together


def form_share(moments: Sequence[Array | float], labelled: int) -> Array:
    """Return the share of the molecules with this many labelled sites. `moments` are E[p^0] to E[p^n]."""
    sites = len(moments) - 1
    share = moments[labelled]
    for i in range(1, sites - labelled + 1):
        share = share + (-1) ** i * math.comb(sites - labelled, i) * moments[labelled + i]
    return np.asarray(share if labelled in (0, sites) else math.comb(sites, labelled) * share)


def measured_ria(moments: Sequence[Array | float], labelled: int) -> Array:
    """Return heavy / (light + heavy), where heavy is the form with `labelled` sites labelled."""
    light = form_share(moments, 0)
    if labelled == ANY_FORM:
        return 1 - light
    heavy = form_share(moments, labelled)
    return np.asarray(heavy / np.maximum(light + heavy, 1e-12))


def complement(moments: Sequence[Array | float]) -> list[Array | float]:
    """Return the moments of 1 - p from those of p."""
    return [form_share(moments[: order + 1], 0) for order in range(len(moments))]

"""Do the bounds on the CNS share hold where the exchange rates are far from the published ones?"""

import numpy as np
import pandas as pd
from scipy.special import expit

import proteokin
from benchmarks.figures import publish
from proteokin.fit_multifluid.estimation import Problem
from proteokin.fit_multifluid.fluids import paired_fluids
from proteokin.fit_multifluid.identifiability import cns_log_odds, cns_share_bounds
from proteokin.formats.ria import parse_ria
from proteokin.inference.turnover.points import points_of, split_points
from proteokin.models.compartments import MODELS

MODEL, SETTINGS = MODELS["simplified"], proteokin.MultifluidSettings()


def main(proteins=30):
    design = {"paired_fluids": True, "exchange_spread": 3, "proteins": proteins, "subjects": 1, "junk_share": 0}
    study = proteokin.simulate_turnover(proteokin.TurnoverSimulationSettings(**design))
    ria = parse_ria(proteokin.ingest_reports(study.report, study.samples).ria)
    series, truth, rows = dict(split_points(ria, points_of(ria))), study.truth.head(proteins), []
    for name in truth["protein"]:
        fluids, _ = paired_fluids({fluid: series[name, fluid] for fluid in ("plasma", "csf")}, SETTINGS)
        problem = Problem(MODEL, fluids, SETTINGS)
        rows.append(cns_share_bounds(problem, problem.best_fit(np.random.default_rng(0))))
    share = expit(cns_log_odds(MODEL, np.log(truth[MODEL.parameters].to_numpy())))
    table = pd.DataFrame(rows, columns=["low", "high"]).assign(share=share, pattern=truth["pattern"])
    rows = [
        {
            "CSF beside plasma": pattern,
            "true shares": f"{own['share'].min():.2f} to {own['share'].max():.2f}",
            "within the bounds": f"{own['share'].between(own['low'], own['high']).sum()} of {len(own)}",
            "median bounds": f"{own['low'].median():.2f} to {own['high'].median():.2f}",
        }
        for pattern, own in table.groupby("pattern", sort=False)
    ]
    publish("multifluid-bounds", rows)


if __name__ == "__main__":
    main()

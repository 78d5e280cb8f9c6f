import numpy as np
import pandas as pd

import proteokin as pk


def test_estimates_are_written_with_eight_significant_digits(tmp_path):
    random = np.random.default_rng(0)
    edges = [0.0, 1.0, 0.1, 1e-4, 9.99999999e-5, 99999.9999, 1e7, 9999999.99, 0.123456785, np.inf, -np.inf]
    values = np.concatenate([random.normal(size=20_000) * 10.0 ** random.integers(-9, 12, 20_000), edges])
    pk.write_table(pd.DataFrame({"estimate": [*values, np.nan], "other": 1}), tmp_path / "table.tsv")
    written = [line.split("\t")[0] for line in (tmp_path / "table.tsv").read_text().splitlines()[1:]]
    assert written == [f"{value:.8g}" for value in values] + [""]

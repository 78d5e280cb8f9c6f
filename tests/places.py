"""Where things are, and how a user would open a result."""

import os
from pathlib import Path

ROOT = Path(__file__).parent.parent
SHARED_DATA = Path(os.environ.get("PROTEOKIN_DATA", ROOT.parent / "shared" / "data"))


def read_tsv(path, **options):
    import pandas as pd  # not before conftest has held BLAS to one thread

    return pd.read_csv(path, sep="\t", keep_default_na=False, na_values=[""], **options)

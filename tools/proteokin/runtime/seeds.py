"""Random streams that depend on the seed and an item's name, never on the order of the work."""

import hashlib
import json

import numpy as np


def generator(seed: int, *name: object) -> np.random.Generator:
    digest = hashlib.sha256(json.dumps([str(part) for part in name]).encode()).digest()
    return np.random.default_rng([seed, int.from_bytes(digest[:16], "big")])

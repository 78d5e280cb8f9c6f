"""Guesses from the names of runs."""

from itertools import product

import pytest
from hypothesis import given
from hypothesis import strategies as st

from proteokin.ingest.run_names import guess_samples


def guessed(runs):
    return guess_samples(runs).dropna(axis=1, how="all").to_dict("list")


@pytest.mark.parametrize(
    ("form", "hours"),
    [
        ("20181024_A2780_pSILAC_{group}_{time}h_{replicate}", 1),
        ("QE2_90min_{group}{replicate}_{time}hr", 1),
        ("{time} min {group} rep {replicate}", 1 / 60),
        ("24010{replicate}-{group}-day_{time}-R0{replicate}", 24),
        ("exp1_{group}_D{time}_{replicate}", 24),
        ("{group}.t{time}.{replicate}", 1),
    ],
)
def test_time_group_and_replicate_are_found(form, hours):
    design = list(product(["WT", "KO"], [0, 4, 12], "123"))
    found = guessed([form.format(group=group, time=time, replicate=replicate) for group, time, replicate in design])
    groups, times, replicates = map(list, zip(*design, strict=True))
    assert found == {"group": groups, "replicate": replicates, "time_h": pytest.approx([hours * one for one in times])}


@pytest.mark.parametrize(
    ("runs", "expected"),
    [
        ("OW40_4h OW40_6h OW450_4h OW450_6h", {"group": ["OW40", "OW40", "OW450", "OW450"], "time_h": [4, 6, 4, 6]}),
        ("S1_csf_0p5h S2_plasma_1.5h", {"subject": ["S1", "S2"], "fluid": ["csf", "plasma"], "time_h": [0.5, 1.5]}),
        ("a_0h_01 a_4h_02 a_8h_03", {"time_h": [0, 4, 8]}),
        ("x_2d_F1 x_2d_F2 x_4d_F1", {"time_h": [48, 48, 96], "fraction": ["1", "2", "1"]}),
        ("ctl_A ctl_B drug_A drug_B", {"group": ["ctl", "ctl", "drug", "drug"], "replicate": list("ABAB")}),
        ("WT_T1 WT_T2 KO_T1 KO_T2", {"group": ["WT", "WT", "KO", "KO"]}),
        ("Ub7 Ub8 Ub9", {}),
        ("only_8h", {}),
    ],
)
def test_nothing_is_guessed_without_a_reason(runs, expected):
    assert guessed(runs.split()) == expected


@given(st.lists(st.text("aRtdhF0127_-. é²", min_size=1), min_size=1, unique=True))
def test_any_names_give_a_row_each(runs):
    assert len(guess_samples(runs)) == len(runs)

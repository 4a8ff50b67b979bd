"""Samples, and synthetic production files. Their numbers come from the spreadsheet recursion, not the estimators."""

import math
from pathlib import Path

import numpy as np
import pandas as pd

import harness
from harness.estimators.conventions import CONVENTIONS
from harness.estimators.curve import survival_curve
from harness.estimators.risk import risk_table
from harness.validation.recursion import spreadsheet

ROOT = Path(__file__).parents[1]
CASES = ROOT / "reference_outputs"
EXAMPLE = ROOT / "examples" / "study"
EX21 = "2 5+ 8 12+ 15 21+ 25 29 30+ 34"
NAN = math.nan


def sample(text):
    """Times and event flags from ``1 2+ 3``, where + is censored."""
    words = text.split()
    return np.array([float(word.rstrip("+")) for word in words]), np.array([not word.endswith("+") for word in words])


def curve(text, conf_type="loglog", method="km", convention="sas", alpha=0.05):
    return survival_curve(risk_table(*sample(text)), conf_type, alpha, method, CONVENTIONS[convention])


def adtte(**groups):
    """A data set with a sample for each value of ARM."""
    parts = [
        pd.DataFrame({"ARM": name, "AVAL": t, "CNSR": 1 - e})
        for name, (t, e) in zip(groups, map(sample, groups.values()), strict=True)
    ]
    data = pd.concat(parts, ignore_index=True)
    return data.assign(USUBJID=[f"S{k:02d}" for k in range(1, len(data) + 1)])


def two_arms():
    return adtte(A="3 5 5 6+ 8 11+ 13 17 17+ 21 26+ 30+", B="2 4+ 7 9 9 10+ 12 14 19+ 23 28")


def steps(data):
    """A row for each arm and event time, with log-log limits."""
    rows = [
        (arm, t, int((part["AVAL"] >= t).sum()), int(((part["AVAL"] == t) & (part["CNSR"] == 0)).sum()), *estimates)
        for arm, part in data.groupby("ARM")
        for t, *estimates in spreadsheet(part["AVAL"].tolist(), (part["CNSR"] == 0).tolist(), 0.05)
    ]
    return pd.DataFrame(rows, columns=["group", "time", "n_risk", "n_event", "survival", "std_err", "lower", "upper"])


def synthetic_outsurv(data):
    """An imitation of SAS's layout."""
    rows = []
    for number, (arm, part) in enumerate(data.groupby("ARM"), start=1):
        events = steps(part)
        own = [(0.0, NAN, 1.0, 1.0, 1.0), *((e.time, 0, e.survival, e.lower, e.upper) for e in events.itertuples())]
        for t in part.loc[part["CNSR"] > 0, "AVAL"]:
            carried = [1.0, *events.loc[events["time"] <= t, "survival"]][-1]
            own.append((t, 1, carried if t <= events["time"].max() else NAN, NAN, NAN))
        rows += [(arm, *row, number) for row in sorted(own, key=lambda row: row[0])]
    return pd.DataFrame(rows, columns=["ARM", "AVAL", "_CENSOR_", "SURVIVAL", "SDF_LCL", "SDF_UCL", "STRATUM"])


def check(data, against, **options):
    return harness.check(data, against, **{"engines": "none", "by": "ARM", **options})


def only(findings):
    """The comparison with the one production file."""
    (comparison,) = (c for _, c in findings.comparisons() if c.source.file)
    return comparison


def same(ours, expected, tolerance=1e-6):
    np.testing.assert_allclose(np.array(ours, dtype=float), np.array(expected, dtype=float), rtol=0, atol=tolerance)

"""The Nelson-Aalen cumulative hazard, plain and corrected for ties."""

from dataclasses import dataclass

import numpy as np

from harness.estimators.arrays import Floats
from harness.estimators.conventions import SAS, Convention
from harness.estimators.risk import RiskTable


@dataclass(frozen=True)
class Hazard:
    """H and its standard error at each row of the risk table."""

    cumhaz: Floats
    std_err: Floats

    def limits(self, z: float) -> tuple[Floats, Floats]:
        """Limits on the log scale, H exp(-/+ z SE / H). Both are 0 where H is."""
        factor = np.exp(z * self.std_err / np.where(self.cumhaz > 0, self.cumhaz, 1))
        return self.cumhaz / factor, self.cumhaz * factor


def nelson_aalen(risk: RiskTable, tie_corrected: bool = False, convention: Convention = SAS) -> Hazard:
    """Sum d / Y, or with the correction let d tied events fall one by one: 1 / Y + ... + 1 / (Y - d + 1)."""
    y, d = risk.n_risk.astype(np.float64), risk.n_event
    hazard: np.ndarray
    variance: np.ndarray
    if tie_corrected:
        row = np.repeat(np.arange(d.size), d)  # one entry for each event
        earlier_ties = np.arange(row.size) - (np.cumsum(d) - d)[row]
        step = 1 / (y[row] - earlier_ties)
        hazard, variance = np.bincount(row, step, d.size), np.bincount(row, step**2, d.size)
    else:
        hazard = d / y
        variance = d * (y - d) / y**3 if convention.binomial_hazard_variance else d / y**2
    return Hazard(np.cumsum(hazard, dtype=np.float64), np.sqrt(np.cumsum(variance, dtype=np.float64)))

"""The arbiter's results for a whole analysis, to measure our own error by."""

import numpy as np

from harness.arbiter import Arbiter
from harness.plan.options import Options
from harness.results import Source, Table, TableBuilder, Values
from harness.subjects import Subjects

_CURVE = ("survival", "std_err", "lower", "upper", "cumhaz", "cumhaz_std_err")


def source(subjects: Subjects, options: Options) -> Source:
    """The curve at each time and the quartiles. A value that the arbiter has no view on is not given."""
    curve, quantiles = TableBuilder("curve"), TableBuilder("quantiles")
    for group, rows in zip(subjects.groups, subjects.members, strict=True):
        time, event = subjects.time[rows].tolist(), subjects.event[rows].tolist()
        arbiter = Arbiter(time, event, options.conf_type, options.method, options.tie_corrected_hazard)
        times = sorted(set(time))
        curve.add(group, times, **{name: [arbiter.value(name, t, options.alpha) for t in times] for name in _CURVE})
        for percent in (25, 50, 75):
            row = {
                name: arbiter.quantile(name, percent, options.quantile_alpha) for name in ("estimate", "lower", "upper")
            }
            quantiles.add(group, percent, **row)
    built = curve.build()
    given = {name: Values(values.number, given=~np.isnan(values.number)) for name, values in built.columns.items()}
    tables = [Table("curve", built.group, built.item, built.at, given), quantiles.build()]
    about = {"software": "km-harness", "evidence": "derived", "source": "Exact fractions and 50-digit arithmetic"}
    return Source("exact", "live", tables, "sas", kind="arbiter", provenance=about)

"""One fit, against each peer in the same process."""

import statistics
import tracemalloc
from collections.abc import Callable

import numpy as np
from lifelines import KaplanMeierFitter
from lifelines.utils import qth_survival_times
from measure import in_turn, ratio
from rpy2 import rinterface
from scipy import stats
from sksurv.nonparametric import kaplan_meier_estimator
from statsmodels.duration.survfunc import SurvfuncRight

import harness
from harness.estimators.quantiles import quantile

Steps = tuple[np.ndarray, np.ndarray]
_R = """function(time, event, quartiles) {
  fit <- survival::survfit(survival::Surv(time, event) ~ 1, conf.type = "log-log", timefix = FALSE)
  if (quartiles) quantile(fit)
  list(fit$time, fit$surv)
}"""


def programs(time: np.ndarray, event: np.ndarray, quartiles: bool) -> dict[str, Callable[[], Steps]]:
    """Each gives limits and quartiles only where it has them, which favours the peers that do not."""
    rinterface.initr()
    in_r = rinterface.evalr(_R)
    vectors = [rinterface.FloatSexpVector.from_memoryview(memoryview(v.astype(float))) for v in (time, event)]
    shares = (0.25, 0.5, 0.75) if quartiles else ()

    def ours() -> Steps:
        fit = harness.kaplan_meier(time, event)
        for share in shares:
            quantile(fit, 100 * share)
        return fit.time, fit.survival

    def lifelines() -> Steps:
        fit = KaplanMeierFitter().fit(time, event)
        for table in (fit.survival_function_, fit.confidence_interval_) if shares else ():
            qth_survival_times(shares, table)
        return fit.timeline, fit.survival_function_.to_numpy()[:, 0]

    def statsmodels() -> Steps:
        fit = SurvfuncRight(time, event)
        for share in shares:
            fit.quantile(share)
            fit.quantile_ci(share)
        return fit.surv_times, fit.surv_prob

    def scipy() -> Steps:
        curve = stats.ecdf(stats.CensoredData.right_censored(time, ~event)).sf
        curve.confidence_interval(method="log-log")
        return curve.quantiles, curve.probabilities

    def r() -> Steps:
        times, survival = in_r(*vectors, quartiles)
        return np.array(times.memoryview()), np.array(survival.memoryview())

    peers = {"lifelines": lifelines, "statsmodels": statsmodels, "SciPy": scipy, "R": r}
    return {
        "ours": ours,
        **peers,
        "scikit-survival": lambda: kaplan_meier_estimator(event, time, conf_type="log-log")[:2],
    }


def _peak(call: Callable[[], object]) -> float:
    tracemalloc.start()
    call()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 2**20


def compare(title: str, n: int, whole_days: bool, rounds: int) -> None:
    """Check that all agree, then print how many times faster we are."""
    rng = np.random.default_rng(1)
    time, event = rng.exponential(400, n), rng.random(n) < 0.7
    time = np.ceil(time) if whole_days else time
    work = programs(time, event, quartiles=n < 1000)
    grid, expected = work["ours"]()
    for name, call in work.items():
        times, survival = call()
        found = np.append(1, survival)[np.searchsorted(times, grid, side="right")]
        np.testing.assert_allclose(found, expected, rtol=1e-9, atol=1e-12, err_msg=name)
    seconds = in_turn({**work, "np.sort": lambda: np.sort(time)}, rounds, calls=1 if n > 1000 else 50)
    ours, sort = seconds.pop("ours"), seconds.pop("np.sort")
    print(
        f"\n{title}: ours {1000 * statistics.median(ours):.2f} ms, {_peak(work['ours']):.1f} "
        f"MB, {ratio(ours, sort)} sorts"
    )
    for name, theirs in sorted(seconds.items(), key=lambda item: statistics.median(item[1])):
        memory = "" if name == "R" else f", {_peak(work[name]):.1f} MB"
        print(f"  {name} takes {ratio(theirs, ours)} times as long{memory}")


def main(rounds: int) -> None:
    """The three fits."""
    compare("1,000,000 subjects, whole days", 1_000_000, True, rounds)
    compare("1,000,000 subjects, continuous times", 1_000_000, False, rounds)
    compare("500 subjects, with quartiles", 500, True, rounds)

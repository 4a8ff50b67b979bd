"""The yardstick for a study: the lifelines and R fits that the harness makes, with no comparison and no report."""

import sys

import lifelines
import pandas as pd
from lifelines.statistics import multivariate_logrank_test
from lifelines.utils import qth_survival_time
from rpy2 import robjects

in_r = robjects.r("""library(survival)
function(time, event, arm) {
  fit <- survfit(Surv(time, event) ~ arm, conf.type = "log-log")
  list(summary(fit, censored = TRUE), summary(fit, times = c(90, 180), extend = TRUE), quantile(fit),
       quantile(survfit(Surv(time, 1 - event) ~ arm, conf.type = "log-log"), 0.5),
       survdiff(Surv(time, event) ~ arm), survdiff(Surv(time, event) ~ arm, rho = 1),
       summary(coxph(Surv(time, event) ~ arm, ties = "breslow")))
}""")

for _, data in pd.read_csv(sys.argv[1]).groupby("PARAMCD"):
    time, event, arm = data["AVAL"], data["CNSR"] == 0, data["ARM"]
    in_r(robjects.FloatVector(time), robjects.IntVector(event), robjects.StrVector(arm))
    for name in arm.unique():
        own = arm == name
        lifelines.NelsonAalenFitter(nelson_aalen_smoothing=False).fit(time[own], event[own])
        for flags, shares in ((event[own], (0.75, 0.5, 0.25)), (~event[own], (0.5,))):
            fit = lifelines.KaplanMeierFitter().fit(time[own], flags)
            curves = pd.concat([fit.survival_function_, fit.confidence_interval_], axis=1)
            quantiles = [qth_survival_time(share, curves[column]) for share in shares for column in curves]
    for weights in (None, "wilcoxon", "tarone-ware", "peto"):
        multivariate_logrank_test(time, arm, event, weightings=weights)
    multivariate_logrank_test(time, arm, event, weightings="fleming-harrington", p=1, q=0)

"""Know a production data set by its columns."""

from collections.abc import Callable
from dataclasses import dataclass

from harness.errors import InputError
from harness.readers.production import lifelines_sets, mapped, r_sets, sas_sets
from harness.readers.production.sheet import Sheet
from harness.results import Source, Table
from harness.text import some, suggestion

FINISHED_TABLE = "A finished table needs rows in a plan, which km-harness init --against proposes."


@dataclass(frozen=True)
class Layout:
    """A kind of data set, the program whose conventions it follows, and the columns that give it away."""

    title: str
    dialect: str
    signature: tuple[str, ...]
    read: Callable[[Sheet], list[Table]]


# The first whose columns are all there is taken.
LAYOUTS = {
    "ard": Layout("analysis results data (ARD)", "r", ("variable", "stat_name", "stat"), r_sets.ard),
    "productlimit": Layout("ProductLimitEstimates", "sas", ("Survival", "Failed|Left"), sas_sets.product_limit),
    "timelist": Layout("OUTSURV at TIMELIST times", "sas", ("Timelist", "Survival"), sas_sets.timelist_limits),
    "survivalplot": Layout("SurvivalPlot", "sas", ("Time", "Survival", "AtRisk", "Event"), sas_sets.survival_plot),
    "outsurv": Layout("OUTSURV", "sas", ("_CENSOR_", "SURVIVAL|SDF_LCL"), sas_sets.outsurv),
    "quartiles": Layout("Quartiles", "sas", ("Percent", "LowerLimit|UpperLimit|Transform"), sas_sets.quartiles),
    "censoredsummary": Layout("CensoredSummary", "sas", ("Total", "Failed", "Censored"), sas_sets.censored_summary),
    "means": Layout("Means", "sas", ("Mean", "StdErr"), sas_sets.means),
    "rmst": Layout("RMST estimates", "sas", ("Tau", "Estimate", "StdErr"), sas_sets.restricted_means),
    "homtests": Layout("HomTests", "sas", ("Test", "ChiSq"), sas_sets.homogeneity_tests),
    "broom": Layout("broom::tidy", "r", ("time", "estimate", "conf.low|conf.high"), r_sets.tidy),
    "survfit": Layout("summary(survfit)", "r", ("time", "surv|lower 95% CI|lower 90% CI"), r_sets.summary),
    "lifelines": Layout("lifelines tables", "lifelines", ("timeline|event_at",), lifelines_sets.curves),
}


def read(sheet: Sheet) -> Source:
    """The results, by the plan's mapping, or else by the layout that the columns show."""
    kind, columns = sheet.against.kind, sheet.against.columns
    if kind and kind not in (*LAYOUTS, *mapped.KINDS):
        raise InputError(f"unknown kind {kind!r}. {suggestion(kind, [*LAYOUTS, *mapped.KINDS])}")
    layout = LAYOUTS.get(kind or "") or next((one for one in LAYOUTS.values() if sheet.has(*one.signature)), None)
    if layout and columns.keys() <= {"group", "time"} and kind not in set(mapped.KINDS) - {"curve", "landmarks"}:
        if absent := [name for name in layout.signature if not sheet.has(name)]:
            raise InputError(f"is not {layout.title}: it has no column {absent[0].replace('|', ' or ')}")
        return sheet.source(layout.title, layout.dialect, layout.read(sheet))
    if kind in LAYOUTS:
        raise InputError(f"kind = {kind!r} has columns of its own, so columns may name only group and time")
    if not (kind or columns.keys() - set(mapped.ROLES) or mapped.kind_of({*mapped.own_names(sheet), *columns})):
        raise InputError(
            f"its columns ({some(filter(None, sheet.frame.names), 8)}) are not those of any known output. "
            f"Map them with columns in a plan. {FINISHED_TABLE}"
        )
    return sheet.source("mapped table", None, mapped.table(sheet))

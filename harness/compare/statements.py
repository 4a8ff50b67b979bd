"""Settings that a file states must be the analysis's, even where the numbers happen to agree."""

from harness.independent import Independent
from harness.results import Source

_WORDS = {"conf_type": "the transform", "method": "the method", "reference": "the reference group"}


def contradictions(source: Source, analysis: Independent) -> list[str]:
    """A sentence for each statement that the analysis does not bear out."""
    options, found = analysis.options, []
    reference = analysis.subjects.groups[analysis.reference]
    ours = {"conf_type": options.conf_type, "method": options.method, "reference": reference}
    for name, value in source.stated:
        if name in ("alpha", "alpha_quantiles"):
            level = 100 * (1 - (options.alpha if name == "alpha" else options.quantile_alpha))
            if abs(level - float(value)) > 0.5 * 10.0 ** -len(value.partition(".")[2]) + 1e-9:
                found.append(f"It states a confidence level of {value}%, and the analysis has {level:g}%.")
        elif name.startswith("where "):
            column = name.removeprefix("where ")
            if value not in options.where.get(column, (value,)):
                found.append(
                    f"It is for {column}={value}, and the analysis is for {' or '.join(options.where[column])}."
                )
        elif value != ours[name]:
            found.append(f"It states {_WORDS[name]} {value}, and the analysis has {ours[name]}.")
    return found

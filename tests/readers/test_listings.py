import re

import pandas as pd
import pytest
from support import adtte, only

import harness
from harness.api import one_analysis
from harness.compare import compare
from harness.errors import InputError
from harness.independent import Independent
from harness.pipeline import prepare_one
from harness.readers.production import rtf

DATA = adtte(**{"Drug A": "1 2 2 3+", "Placebo": "4 5"})
# Synthetic: an imitation of SAS's layout, with figures worked from the definitions. The log-rank score is
# 1 - 4/6 + 2 - 2 * 3/5 = 17/15, and its variance 2/9 + 2 * 3/5 * 2/5 * 3/4 = 131/225.
SYNTHETIC = """\
          A title       09:15 Monday, May 4, 2026   1
          The LIFETEST Procedure
          Stratum 1: ARM = Drug A
          Product-Limit Survival Estimates
                                 Survival
                                 Standard  Number  Number
     AVAL   Survival  Failure       Error  Failed    Left
  0.00000     1.0000        0           0       0       4
  1.00000     0.7500   0.2500      0.2165       1       3
  2.00000          .        .           .       2       2
\f          A title       09:15 Monday, May 4, 2026   2
          The LIFETEST Procedure
          Stratum 1: ARM = Drug A
          Product-Limit Survival Estimates
     AVAL   Survival  Failure       Error  Failed    Left
  2.00000     0.2500   0.7500      0.2165       3       1
  3.00000*         .        .           .       3       0
  NOTE: The marked survival times are censored observations.
          Summary Statistics for Time Variable AVAL
          Quartile Estimates
            Point     90% Confidence Interval
  Percent  Estimate  Transform   [Lower    Upper)
       75   .        LINEAR     2.00000   .
       50   2.00000  LINEAR     1.00000   .
       25   1.50000  LINEAR     1.00000   2.00000
          Stratum 2: ARM = Placebo
          Product-Limit Survival Estimates
  0.00000     1.0000        0           0       0       2
  4.00000     0.5000   0.5000      0.3536       1       1
  5.00000          0   1.0000           .       2       0
          Quartile Estimates
       75   5.00000  LINEAR     4.00000   .
       50   4.50000  LINEAR     4.00000   .
       25   4.00000  LINEAR     4.00000   .
          Summary of the Number of Censored and Uncensored Values
  Stratum  ARM       Total  Failed  Censored  Percent
        1  Drug A        4       3         1    25.00
        2  Placebo       2       2         0     0.00
  -------------------------------------------------
    Total                6       5         1    16.67
          Rank Statistics
  ARM       Log-Rank
  Drug A      1.1333
  Placebo    -1.1333
          Test of Equality over Strata
  Test      Chi-Square  DF  Pr > Chi-Square
  Log-Rank      2.2061   1  0.1375
          The PHREG Procedure
  ARM  1  0.5  0.25
"""


def as_rtf(text):
    rows = (
        r"\trowd\intbl" + "".join(rf"{{{cell}\cell}}" for cell in re.split(r"\s{2,}", line.strip())) + r"\row"
        for line in text.splitlines()
    )
    return r"{\rtf1\ansi{\fonttbl{\f1 Times 12 3;}}{\header 12 34}" + "\n".join(rows) + "}"


@pytest.mark.parametrize("form", [str, as_rtf, lambda text: re.sub(" {2,}", "\t", text).replace("\n", "\r\n")])
def test_a_listing_gives_its_own_settings_and_passes(form, here):
    (here / "out.lst").write_text(form(SYNTHETIC), newline="")
    findings = harness.check(DATA, "out.lst", engines="none")
    options = findings.analyses[0].options
    assert (findings.differences, only(findings).faults) == ([], [])
    assert (options.by, options.conf_type, options.quantile_alpha, findings.counts.equal) == (
        ("ARM",),
        "linear",
        0.1,
        75,
    )
    assert only(findings).source.not_checked == ["the output of PROC PHREG"]
    assert not harness.check(DATA, "out.lst", engines="none", conf_type="loglog")
    assert not harness.check(DATA, "out.lst", engines="none", alpha=0.05)


def test_a_listing_whose_strata_variable_the_data_lack_says_so(here):
    (here / "out.lst").write_text(SYNTHETIC)
    with pytest.raises(InputError, match=r"lack its strata variable ARM\. Name theirs with --by"):
        harness.check(DATA.rename(columns={"ARM": "G"}), "out.lst", engines="none")
    assert harness.check(DATA.rename(columns={"ARM": "G"}), "out.lst", engines="none", by="G")


def is_failure(data, path, options):
    try:
        job = prepare_one(*one_analysis(data, None, path, **options))
    except InputError:
        return True
    return compare(Independent(job.subjects, job.entry), job.sources[0]).counts.different > 0


def test_a_listing_that_loses_or_doubles_any_row_fails(here):
    lines = SYNTHETIC.split("\n")
    rows = [j for j, line in enumerate(lines[:-3]) if re.search(r"\d\.\d", line) and "Total " not in line]
    assert len(rows) == 19
    for j in rows:
        for changed in (lines[:j] + lines[j + 1 :], lines[: j + 1] + lines[j:]):
            (here / "out.lst").write_text("\n".join(changed))
            assert is_failure(DATA, "out.lst", {}), lines[j]


def test_by_groups_of_other_analyses_are_set_aside(here):
    other = SYNTHETIC.replace("0.7500", "0.1111")
    (here / "out.lst").write_text(f"---- PARAMCD=PFS ----\n{other}\n---- PARAMCD=OS ----\n{SYNTHETIC}")
    data = pd.concat([DATA.assign(PARAMCD="OS"), DATA.assign(PARAMCD="PFS")])
    assert [harness.check(data, "out.lst", engines="none", where={"PARAMCD": p}).passed for p in ("OS", "PFS")] == [
        True,
        False,
    ]


def test_rtf_text_is_read_as_a_word_processor_shows_it():
    source = rb"{\rtf1\ansicpg1251\uc1 a\'e6\u8805?\{\~{\super 1}x{\v hidden}{\*\unknown y}"
    source += rb"\par\trowd\cellx9\intbl b\line c\cell\row}"
    assert rtf.read(source)[:2] == [rtf.Line(["aж≥{ [1]x"]), rtf.Line(["b\nc"], [9])]


@pytest.mark.parametrize(
    ("source", "message"),
    [
        (as_rtf(SYNTHETIC)[:-1], "cut short"),
        (r"{\rtf1" + "{" * 500, "nested"),
        (r"{\rtf1 Hello}", "no PROC LIFETEST listing"),
    ],
)
def test_bad_rtf_is_refused(source, message, here):
    (here / "out.rtf").write_text(source)
    with pytest.raises(InputError, match=message):
        harness.check(DATA, "out.rtf", engines="none")


REAL = {
    "remission": ("Remission.csv", "Remission.rtf", {"event": "STATUS"}, 275),
    "rats": ("input.csv", "lifetest.txt", {"event": "event", "by": "stratum"}, 559),
    "phuse": ("input.csv", "lifetest.txt", {"censor": "cnsr"}, 265),
}


@pytest.mark.corpus
@pytest.mark.parametrize("name", REAL)
def test_a_real_listing_passes_and_fails_when_any_of_its_numbers_changes(corpus, name, here):
    data, listing, options, values = REAL[name]
    data, listing = pd.read_csv(corpus / "sas" / name / data), corpus / "sas" / name / listing
    findings = harness.check(data, listing, engines="none", **options)
    assert (findings.verdict, findings.counts.compared) == ("pass", values)

    content = listing.read_bytes()
    lines = (
        ["\t".join(row.cells).replace("\n", " ") for row in rtf.read(content)]
        if rtf.is_rtf(content)
        else content.decode().split("\n")
    )
    end = next((j for j, line in enumerate(lines) if "The PHREG" in line), len(lines))
    changes = 0
    for j, line in enumerate(lines[:end]):
        is_row = re.search(r"\d\.\d", line) and ":" not in line
        for found in re.finditer(r"(?<![\w(<.-])-?\d[\d.]*(?!\S)", line) if is_row else ():
            digit = (int(found[0][-1]) + 2) % 10  # two units of the last digit: more than any rounding
            changed = f"{line[: found.end() - 1]}{digit}{line[found.end() :]}"
            (here / "out.lst").write_text("\n".join([*lines[:j], changed, *lines[j + 1 : end]]), encoding="utf-8")
            assert is_failure(data, "out.lst", options), changed
            changes += 1
    assert changes > 0.9 * values

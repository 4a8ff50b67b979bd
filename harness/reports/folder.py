"""The report folder. It is never left half written, and an earlier pass never outlives the start of a new run."""

import contextlib
import shutil
from collections.abc import Callable, Sequence
from pathlib import Path

from harness.errors import InputError
from harness.findings import Findings, Input
from harness.reports import comparisons_csv, junit, manifest, results_json
from harness.reports.occasion import Occasion
from harness.text import suggestion

FILES = {
    "html": "report.html",
    "json": "results.json",
    "csv": "comparisons.csv",
    "junit": "junit.xml",
    "pdf": "report.pdf",
}
DEFAULT = ("html", "json", "csv", "junit")
_SUPERSEDED, _STAGING = "superseded", ".staging"


def report_kinds(choice: str | Sequence[str] | None) -> tuple[str, ...]:
    """Read ``html,json``."""
    kinds = tuple(
        kind.strip().lower() for kind in (choice.split(",") if isinstance(choice, str) else choice or DEFAULT)
    )
    for kind in kinds:
        if kind not in FILES:
            raise InputError(f"--reports: no report {kind!r}. {suggestion(kind, FILES)}")
    return kinds


def reported(out: Path, kinds: str | Sequence[str] | None, command: str, work: Callable[[], Findings]) -> Findings:
    """Do the work and write its report. Until that is whole, an earlier report waits under ``superseded``."""
    try:
        had_report = _set_aside(out)
        occasion = Occasion(command)
        try:
            chosen = report_kinds(kinds)
            findings = work()
            _publish(out, lambda stage: _write(stage, findings, occasion, chosen), findings.inputs, occasion)
        except BaseException as error:
            if had_report:
                content = results_json.failure(str(error) or type(error).__name__, occasion)
                with contextlib.suppress(OSError):
                    _publish(out, lambda stage: (stage / FILES["json"]).write_bytes(content), (), occasion)
            raise
        _remove_superseded(out)
    except OSError as error:
        raise InputError(f"cannot write the report in {out}: {error.strerror or error}") from None
    return findings


def _set_aside(out: Path) -> bool:
    """Only a folder with our manifest holds a report of ours. No other file is ever moved or replaced."""
    if out.exists() and not out.is_dir():
        raise InputError(f"--out: {out} is a file, not a folder")
    present = [out / name for name in (*FILES.values(), manifest.NAME) if (out / name).exists()]
    if not present:
        return False
    try:
        listed = manifest.load(out)["outputs"]
    except InputError:
        listed = {}
    foreign = [path for path in present if not listed or path.name not in (*listed, manifest.NAME)]
    if foreign:
        raise InputError(
            f"{foreign[0]} is not part of a report of km-harness. Move it, or choose another folder with --out."
        )
    is_error_only = (out / _SUPERSEDED).is_dir() and list(listed) == [FILES["json"]] and _says_error(out)
    (out / _SUPERSEDED).mkdir(exist_ok=True)
    for path in present:
        if is_error_only:  # the last real report stays
            path.unlink()
        else:
            path.replace(out / _SUPERSEDED / f"{path.name}.old")
    return True


def _says_error(out: Path) -> bool:
    path = out / FILES["json"]
    return path.is_file() and b'\n "error": ' in path.read_bytes()[:1000]


def _remove_superseded(out: Path) -> None:
    for name in (*FILES.values(), manifest.NAME):
        (out / _SUPERSEDED / f"{name}.old").unlink(missing_ok=True)
    with contextlib.suppress(OSError):
        (out / _SUPERSEDED).rmdir()


def _publish(out: Path, write: Callable[[Path], object], inputs: Sequence[Input], occasion: Occasion) -> None:
    stage, is_new = out / _STAGING, not out.exists()
    shutil.rmtree(stage, ignore_errors=True)
    stage.mkdir(parents=True)
    try:
        write(stage)
        (stage / manifest.NAME).write_bytes(manifest.manifest(stage, inputs, occasion.time))
        for path in sorted(stage.iterdir(), key=lambda path: path.name != manifest.NAME):  # so that verify sees a gap
            path.replace(out / path.name)
    finally:
        shutil.rmtree(stage, ignore_errors=True)
        if is_new and not any(out.iterdir()):
            out.rmdir()


def _write(stage: Path, findings: Findings, occasion: Occasion, kinds: Sequence[str]) -> None:
    if "json" in kinds:
        (stage / FILES["json"]).write_bytes(results_json.results(findings, occasion))
    if "csv" in kinds:
        comparisons_csv.write(findings, stage / FILES["csv"])
    if "junit" in kinds:
        (stage / FILES["junit"]).write_bytes(junit.junit(findings, occasion))
    if "html" in kinds or "pdf" in kinds:
        from harness.reports import contents, forms  # these bring matplotlib

        document = contents.document(findings, occasion)
        for kind, form in (("html", forms.html), ("pdf", forms.pdf)):
            if kind in kinds:
                (stage / FILES[kind]).write_bytes(form(document))

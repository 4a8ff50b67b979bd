"""R in a child process: started once, given a time limit, and never able to take the harness down with it."""

import contextlib
import importlib.util
import os
import pickle
import shutil
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np

from harness.engines.r_tables import RResults, arguments
from harness.errors import InputError
from harness.plan.options import Options
from harness.results import Source
from harness.subjects import Subjects
from harness.text import clip

TIME_LIMIT_VARIABLE = "KM_HARNESS_R_SECONDS"
_CHILD = [sys.executable, "-P", str(Path(__file__).with_name("r_child.py"))]


def r_is_absent() -> str:
    """Why R cannot be had, or nothing if it appears to be installed."""
    if not (shutil.which("R") or os.environ.get("R_HOME") or (sys.platform == "win32" and _in_registry())):
        return "R is not installed"
    return "" if importlib.util.find_spec("rpy2") else "rpy2 is not installed (it comes with km-harness[r])"


def _in_registry() -> bool:
    if sys.platform == "win32":
        import winreg

        with contextlib.suppress(OSError), winreg.OpenKey(winreg.HKEY_LOCAL_MACHINE, r"Software\R-core\R"):
            return True
    return False


def _time_limit() -> float:
    with contextlib.suppress(ValueError):
        if 0 < (seconds := float(os.environ.get(TIME_LIMIT_VARIABLE, 600))) < 1e9:
            return seconds
    raise InputError(f"{TIME_LIMIT_VARIABLE} must be a number of seconds")


class RProcess:
    """One thread talks to the child, an analysis at a time. After one failure, every later analysis reports it."""

    def __init__(self) -> None:
        self._seconds, self._failure, self._timed_out = _time_limit(), "", False
        self._versions: list[str] = []
        self._log = tempfile.TemporaryFile()  # noqa: SIM115 (close() closes it)
        self._child = subprocess.Popen(_CHILD, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=self._log)
        self._thread = ThreadPoolExecutor(max_workers=1)

    def results(self, subjects: Subjects, options: Options) -> Callable[[], RResults]:
        """Queue an analysis. The function returned waits for it."""
        return self._thread.submit(self._ask, arguments(subjects, options)).result

    def submit(self, subjects: Subjects, options: Options) -> Callable[[], Source]:
        """As ``results``, for a source."""
        wait = self.results(subjects, options)
        return lambda: wait().source(subjects, options, "live")

    def _ask(self, request: dict[str, Any]) -> RResults:
        if not self._versions:
            self._versions = self._exchange(None, "is installed but does not start")
        sent = {k: v if isinstance(v, str) else np.asarray(v, np.float64).tobytes() for k, v in request.items()}
        vectors = self._exchange(sent, "stopped")
        doubles = {name: np.frombuffer(raw) for name, raw in vectors.items()}
        # R's NA is a signalling NaN, which would make later arithmetic warn.
        return RResults({name: np.where(np.isnan(v), np.nan, v) for name, v in doubles.items()}, *self._versions)

    def _exchange(self, request: dict[str, Any] | None, trouble: str) -> Any:
        assert self._child.stdin
        assert self._child.stdout
        if not self._failure:
            watchdog = threading.Timer(self._seconds, self._time_out)
            watchdog.start()
            try:
                if request is not None:
                    pickle.dump(request, self._child.stdin)
                    self._child.stdin.flush()
                succeeded, answer = pickle.load(self._child.stdout)
            except (OSError, EOFError, ValueError, pickle.UnpicklingError):
                succeeded, answer = False, self._last_words()
            finally:
                watchdog.cancel()
            if succeeded:
                return answer
            self._failure = f"R {trouble}: {clip(' '.join(answer.split()), 300)}"
        raise InputError(f"{self._failure}. See docs/engines.md, or leave R out with --engines lifelines.")

    def _time_out(self) -> None:
        self._timed_out = True
        self._child.kill()

    def _last_words(self) -> str:
        if self._timed_out:
            return f"no answer in {self._seconds:g} seconds ({TIME_LIMIT_VARIABLE} sets the limit)"
        self._child.kill()
        status = self._child.wait()
        self._log.seek(0)
        return f"its process ended with status {status} {self._log.read()[-250:].decode(errors='replace')}"

    def close(self) -> None:
        """End the child, giving an idle R the moment it needs to remove its temporary folder."""
        self._thread.shutdown(wait=False, cancel_futures=True)
        if self._versions and self._child.stdin:
            with contextlib.suppress(OSError, subprocess.TimeoutExpired):
                self._child.stdin.close()
                self._child.wait(timeout=1)
        self._child.kill()
        self._thread.shutdown()
        with contextlib.suppress(OSError), self._child, self._log:
            pass

"""The child process that holds R. It is run as a script, and imports nothing of the harness.

It answers each pickled request on standard input with a pickled ``(ok, result)``. Numbers travel as raw doubles.
"""

import os
import pickle
import sys
from pathlib import Path
from typing import Any, BinaryIO


def _serve(requests: BinaryIO, answers: BinaryIO) -> None:
    from rpy2 import rinterface as r

    r.embedded.set_initoptions(("rpy2", "--quiet", "--no-save", "--no-restore", "--no-init-file"))
    r.initr()
    r.baseenv["options"](warn=r.IntSexpVector([-1]))
    r.baseenv["source"](str(Path(__file__).with_name("survival.R")))

    def vector(value: bytes | str) -> Any:
        if isinstance(value, str):
            return r.StrSexpVector([value])
        return r.FloatSexpVector.from_memoryview(memoryview(bytearray(value)).cast("d")) if value else r.NULL

    pickle.dump((True, list(r.globalenv["harness_versions"]())), answers)
    while True:
        answers.flush()
        try:
            arguments = pickle.load(requests)
        except EOFError:
            return
        results = r.globalenv["harness_results"](**{name: vector(value) for name, value in arguments.items()})
        doubles = [values.memoryview().tobytes() if len(values) else b"" for values in results]
        pickle.dump((True, dict(zip(results.names, doubles, strict=True))), answers)


def main() -> None:
    """Serve until the parent closes the pipe."""
    with os.fdopen(os.dup(1), "wb") as answers:
        os.dup2(2, 1)  # whatever R prints must not mix with the answers
        try:
            _serve(sys.stdin.buffer, answers)
        except Exception as error:
            pickle.dump((False, f"{type(error).__name__}: {error}"), answers)


if __name__ == "__main__":
    main()

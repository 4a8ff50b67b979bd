"""The command line. Exit status 0 is a pass, 1 is differences found, and 2 is could not run."""

import gc
import io
import os
import shlex
import sys
import traceback
from collections.abc import Sequence

from harness.cli.arguments import parser
from harness.errors import InputError
from harness.text import printable


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command."""
    argv = list(sys.argv[1:] if argv is None else argv)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a narrow terminal must not stop a run, and a file gets UTF-8
            stream.reconfigure(errors="backslashreplace", encoding=None if stream.isatty() else "utf-8")
    arguments = vars(parser().parse_args(argv))
    gc.set_threshold(100_000)  # imports and readers make many objects and few cycles, so looking often is wasted
    try:
        from harness.cli import commands

        name = arguments.pop("name").replace("-", "_")
        if name in ("check", "run", "validate"):
            arguments["command"] = printable(shlex.join(["km-harness", *argv]))
        return int(getattr(commands, name)(**arguments))
    except InputError as error:
        message = str(error)
    except KeyboardInterrupt:
        message = "interrupted"
    except BrokenPipeError:  # the reader, such as head, has left
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 2
    except Exception as error:  # Python's own exit status would be 1, which means that differences were found
        if os.environ.get("KM_HARNESS_DEBUG"):
            traceback.print_exc()
        message = f"internal error, {type(error).__name__}: {error}. Set KM_HARNESS_DEBUG=1 for details, and report it."
    print(f"km-harness: {printable(message)}", file=sys.stderr)
    return 2

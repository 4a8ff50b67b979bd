"""Writing files: whole or not at all, and dated so that a run can be repeated."""

import contextlib
import datetime
import os
from collections.abc import Mapping
from pathlib import Path

from harness.errors import InputError


def timestamp() -> str:
    """The time in UTC, or the one that SOURCE_DATE_EPOCH fixes."""
    fixed = os.environ.get("SOURCE_DATE_EPOCH")
    try:
        now = (
            datetime.datetime.fromtimestamp(int(fixed), datetime.UTC) if fixed else datetime.datetime.now(datetime.UTC)
        )
    except (ValueError, OverflowError, OSError):
        raise InputError("SOURCE_DATE_EPOCH must be a whole number of seconds since 1970") from None
    return now.strftime("%Y-%m-%dT%H:%M:%SZ")


def write_whole(contents: Mapping[Path, bytes]) -> None:
    """Write every file under another name, and only then move them into place."""
    drafts = {path: path.with_name(f".{path.name}.{os.getpid()}.part") for path in contents if path.name}
    path = Path()
    try:
        for path, content in contents.items():
            if path.is_dir():
                raise InputError(f"cannot write {path}: it is a folder")
            path.parent.mkdir(parents=True, exist_ok=True)
            drafts[path].write_bytes(content)
        for path, draft in drafts.items():
            draft.replace(path)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None
    finally:
        for draft in drafts.values():
            with contextlib.suppress(OSError):
                draft.unlink()

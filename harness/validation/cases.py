"""A case is a folder with a plan, its data, stored outputs and their provenance."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from harness.errors import InputError
from harness.text import suggestion

PLAN = "plan.toml"


@dataclass(frozen=True)
class Case:
    """A built-in case, or a user's case folder or plan."""

    name: str
    plan: Path
    is_built_in: bool = False

    @property
    def folder(self) -> Path:
        """Where its stored outputs are."""
        return self.plan.parent


def built_in() -> dict[str, Case]:
    """The cases inside the installed package, or beside it in a checkout."""
    package = Path(__file__).resolve().parents[1]
    root = next(
        (p for p in (package / "reference_outputs", package.parent / "reference_outputs") if p.is_dir()), package
    )
    return {plan.parent.name: Case(plan.parent.name, plan, True) for plan in sorted(root.glob(f"*/{PLAN}"))}


def find(names: Sequence[str]) -> list[Case]:
    """The cases with these names or at these paths. No names means every built-in case."""
    known = built_in()
    if not known:
        raise InputError("this installation has no built-in cases. Install km-harness again.")
    cases = list(dict.fromkeys(_one(name, known) for name in names)) or list(known.values())
    if len({case.name for case in cases}) < len(cases):
        raise InputError("two of these cases have one name")
    return cases


def _one(name: str, known: dict[str, Case]) -> Case:
    if name.casefold() in known:
        return known[name.casefold()]
    plan = Path(name) / PLAN if Path(name).is_dir() else Path(name)
    if not plan.is_file():
        raise InputError(f"no case or plan {name}. {suggestion(name, known)}")
    return Case(plan.resolve().parent.name if plan.name == PLAN else plan.stem, plan)

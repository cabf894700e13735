"""How an optimizer says no."""

from collections.abc import Sequence

MOST_NAMED = 10


class BadProblem(ValueError):
    """The problem is not well formed. The text names the field and the cause."""


class Infeasible(Exception):
    """The problem is valid but has no answer. The text names the vehicles or rules at fault."""


class BrokenPlan(Exception):
    """A plan breaks a rule of its problem. The text names the rule."""


def listed(items: Sequence[str], most: int = MOST_NAMED) -> str:
    """For an error's text: the first few, and how many more there are."""
    more = f" and {len(items) - most:,} more" if len(items) > most else ""
    return ", ".join(items[:most]) + more


def named(ids: Sequence[str], most: int = MOST_NAMED) -> str:
    """`listed`, with each id quoted, short, and free of what a terminal would act on."""
    return listed([repr(name[:60]) for name in ids], most)

"""Who gets which resource."""

from dataclasses import dataclass

from baylight.optimizers.answer import Answer


@dataclass(frozen=True, kw_only=True)
class Plan(Answer):
    assignments: dict[str, str | None]

"""Pure optimizers: a frozen problem in, a checked plan out.

Each of the five has the rooms `problem`, `plan`, `methods` and `check`. See docs/architecture.md.
"""

"""The page of figures. It is its own record: what is not remade is read back from it."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Self

from .figures import Table, Target

MET, MISSED = "met", "missed"
TARGET_HEADER = "benchmark", "target", "wanted", "measured"
TARGET_ROW = re.compile(r"^\| \[([^]]+)\]\(#[^)]+\) \| (.*) \| (.*) \| (.*) \|$", re.MULTILINE)
MISSED_TITLE, MET_TITLE = "Targets missed", "Targets met"


@dataclass
class Section:
    """Markdown, and a verdict, claim, limit and value for each target."""

    text: str
    targets: Sequence[Sequence[str]]

    @classmethod
    def of(cls, method: str, tables: Iterable[Table], targets: Iterable[Target]) -> Self:
        parts = [method.strip()]
        for table in tables:
            parts += [f"{table.caption.rstrip('.:')}:"] * bool(table.caption)
            parts.append(markdown(table.header, table.rows))
        rows = [
            [MET if target.met else MISSED, target.claim, target.wanted, target.measured]
            for target in targets
        ]
        return cls("\n\n".join(parts), rows)


def markdown(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    cells = ([cell.replace("|", "&#124;") for cell in line] for line in lines)
    return "\n".join(f"| {' | '.join(line)} |" for line in cells)


def link(title: str) -> str:
    anchor = re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-")
    return f"[{title}](#{anchor})"


def rewrite(page: str, titles: Sequence[str], fresh: Mapping[str, Section]) -> str:
    """The page with these sections replaced. What precedes the first heading is kept as it is."""
    opening, *parts = re.split(r"^## (.+)\n", page, flags=re.MULTILINE)
    texts = {title: text.strip() for title, text in zip(parts[::2], parts[1::2], strict=True)}
    targets: dict[str, list[Sequence[str]]] = {title: [] for title in titles}
    for verdict, heading in (MISSED, MISSED_TITLE), (MET, MET_TITLE):
        for title, *cells in TARGET_ROW.findall(texts.get(heading, "")):
            targets.get(title, []).append([verdict, *cells])
    for title, section in fresh.items():
        texts[title], targets[title] = section.text, list(section.targets)

    def summary(verdict: str) -> str:
        rows = [
            [link(title), *cells]
            for title in titles
            for found, *cells in targets[title]
            if found == verdict
        ]
        total = sum(map(len, targets.values()))
        return f"{len(rows)} of {total}.\n\n{markdown(TARGET_HEADER, rows)}" if rows else "None."

    body = {MISSED_TITLE: summary(MISSED), MET_TITLE: summary(MET)}
    body |= {title: texts.get(title, "Not measured yet.") for title in titles}
    return "\n\n".join([opening.strip(), *(f"## {t}\n\n{text}" for t, text in body.items())]) + "\n"

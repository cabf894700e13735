"""The manual's pages, and the code blocks in them.

A comment on the line above a block tells the tests what to do with it:

    <!-- not run: REASON -->     it is only parsed
    <!-- read by: COMMAND -->    it is saved as FILE, and the command must take it
    <!-- saved as: NAME -->      it is a file for later blocks of the page
"""

import functools
import re
import shlex
from dataclasses import dataclass
from pathlib import Path

from markdown_it import MarkdownIt

ROOT = Path(__file__).parents[2]
PAGES = [
    "README.md",
    *sorted(path.relative_to(ROOT).as_posix() for path in ROOT.glob("docs/*.md")),
    "hardware/README.md",
]


@dataclass(frozen=True)
class Block:
    place: str
    language: str
    text: str
    marks: dict[str, str]

    @property
    def script(self):
        """The shell commands that it holds, or that read it."""
        if self.language == "console":
            return self.text.partition("\n")[0].removeprefix("$ ")
        return self.text if self.language == "sh" else self.marks.get("read by", "")

    @property
    def commands(self):
        """Each as its words, without what the shell would take for itself."""
        found = []
        for line in self.script.replace("\\\n", " ").splitlines():
            lexer = shlex.shlex(line, posix=True, punctuation_chars=True)
            lexer.whitespace_split = True
            found.append([])
            for word in lexer:
                if word in (">", ">>", "<"):
                    next(lexer)
                elif word in ("&&", "||", "|", ";", "&"):
                    found.append([])
                elif found[-1] or not re.match(r"[A-Z_]+=", word):
                    found[-1].append(word)
        return [words for words in found if words]


@functools.cache
def tokens(page):
    return MarkdownIt("commonmark").enable("table").parse((ROOT / page).read_text())


def spans(page, kind):
    """The inline tokens of one kind, like `link_open` or `code_inline`."""
    return [span for token in tokens(page) for span in token.children or () if span.type == kind]


def blocks(page):
    lines = (ROOT / page).read_text().splitlines()
    return [
        Block(
            f"{page}:{token.map[0] + 1}",
            token.info.strip(),
            token.content,
            dict(re.findall(r"<!-- ([a-z ]+): (.+?) -->", lines[token.map[0] - 1])),
        )
        for token in tokens(page)
        if token.type == "fence"
    ]

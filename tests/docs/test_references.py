"""What the manual points at exists: pages, headings, files, commands and flags."""

import itertools
import os
import re

import pytest

from tests.support.command_tree import commands, flags_of, named_by
from tests.support.manual import PAGES, ROOT, blocks, spans, tokens

IN_THE_TREE = re.compile(r"(?<![\w/.])(?:benchmarks|controller|firmware|gateway|tests)/[\w./*-]*")


def anchors(page):
    """As GitHub names them."""
    return {
        re.sub(r"[^\w -]", "", title.content.lower()).replace(" ", "-")
        for opening, title in itertools.pairwise(tokens(page))
        if opening.type == "heading_open"
    }


def links(page):
    """Each as its file, from the root, and its anchor."""
    targets = [span.attrs["href"] for span in spans(page, "link_open")]
    targets += [span.attrs["src"] for span in spans(page, "image")]
    for target in targets:
        if not re.match(r"[a-z]+:", target):
            file, _, anchor = target.partition("#")
            yield os.path.relpath((ROOT / page).parent / file, ROOT) if file else page, anchor


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_to_a_file_and_a_heading(page):
    broken = [
        (file, anchor)
        for file, anchor in links(page)
        if not (ROOT / file).exists() or (anchor and anchor not in anchors(file))
    ]
    assert broken == []


def test_the_readme_leads_to_every_page():
    assert set(PAGES[1:]) - {file for file, _ in links("README.md")} == set()


@pytest.mark.parametrize("page", PAGES)
def test_paths_in_the_text_exist(page):
    texts = [span.content for span in spans(page, "code_inline")]
    texts += [block.marks.get("not run", "") for block in blocks(page)]
    paths = [path for text in texts for path in IN_THE_TREE.findall(text)]
    # Capitals stand for a name of the reader's choosing.
    patterns = [re.sub("[A-Z]{2,}", "*", path) for path in paths]
    assert [p for p in patterns if not any([*ROOT.glob(p), *ROOT.glob(f"tests/{p}")])] == []


@pytest.mark.parametrize("page", PAGES)
def test_commands_and_flags_in_the_text_exist(page):
    for span in spans(page, "code_inline"):
        if span.content.startswith("baylight "):
            words = span.content.split()[1:]
            path = named_by(words)
            if hasattr(commands()[path], "commands"):
                assert not re.match("[a-z]", " ".join(words[len(path) :])), words
            within = [each for each in commands() if each[: len(path)] == path]
            known = {flag for each in within for flag in flags_of(each)}
            assert set(re.findall(r"--[a-z-]+", span.content)) <= known, words

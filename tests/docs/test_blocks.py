"""The manual's code blocks are run as a reader would run them, or else parsed.

tests/support/manual.py lists the comments that mark a block.
"""

import ast
import json
import os
import re
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
import tomlkit

from baylight.cli.examples import EXAMPLES
from tests.support.command import baylight
from tests.support.command_tree import named_by, parse
from tests.support.demo import Demo
from tests.support.manual import PAGES, ROOT, blocks

RUN = {"baylight", "curl", "export", "cp"}
# A block that holds only these needs no mark.
NEVER_RUN = {
    "sudo": "needs root. tests/system/test_install_guide.py follows the guide with stand-ins",
    "make": "builds an environment, or runs these very tests",
    "pytest": "is a test run of its own",
    "pip": "changes an environment. tests/system/test_wheel.py installs",
    "python": "is a benchmark or a generator, which takes minutes or writes to the checkout",
}
# These would go on for ever, or reach a port or a device that is not the test's.
MUST_BE_MARKED = re.compile(
    r"baylight (controller|gateway|demo|doctor|experiment|flash|distributed (operator|vehicle))"
    r"|--broker|--cluster|://(?!127\.0\.0\.1:8080\b)"
)
LOCAL = "http://127.0.0.1:8080"
LANGUAGES = {"sh", "console", "python", "toml", "json", "csv", "text", ""}


def programs(block):
    return {Path(words[0]).name for words in block.commands}


def is_run(block):
    if "not run" in block.marks or block.language in ("text", ""):
        return False
    return block.language != "sh" or not programs(block) <= NEVER_RUN.keys()


def needs_a_lot(block):
    return bool(re.search("data/operator.token|--data-dir data", block.text + block.script))


def require_harmless(block):
    code = block.text if block.language == "python" else block.script
    assert programs(block) <= RUN and not MUST_BE_MARKED.search(code), (
        f"{block.place} cannot be run by a test. Put <!-- not run: REASON --> above it."
    )


def parse_command(words):
    match [Path(words[0]).name, *words[1:]]:
        case ["sudo", *rest]:
            parse_command(rest)
        case ["baylight", *rest]:
            parse(rest)
        case ["make", *rest]:
            rules = (ROOT / "Makefile").read_text()
            targets = [word for word in rest if "=" not in word]
            assert all(re.search(f"^{target}:", rules, re.MULTILINE) for target in targets)
            for more in (word[5:].split() for word in rest if word.startswith("ARGS=")):
                parse_command(["baylight", "demo", *more] if "demo" in rest else ["pytest", *more])
        case ["pytest", *rest]:
            paths = [word.partition("::")[0] for word in rest if word.startswith("tests/")]
            assert all((ROOT / path).exists() for path in paths)
        case ["python", "-m", module, *_]:
            stem = ROOT / module.replace(".", "/")
            assert stem.with_suffix(".py").exists() or (stem / "__main__.py").exists()
        case ["python", script, *_]:
            assert (ROOT / script).exists()


@pytest.mark.parametrize(
    "block", [block for page in PAGES for block in blocks(page)], ids=lambda block: block.place
)
def test_a_block_parses_and_is_run_unless_a_reason_is_given(block, monkeypatch):
    assert block.language in LANGUAGES
    assert block.marks.keys() <= {"not run", "read by", "saved as"}
    if read := {"python": ast.parse, "toml": tomllib.loads, "json": json.loads}.get(block.language):
        read(block.text)
    if block.language in ("json", "csv"):
        assert block.marks, "Say what takes it, with <!-- read by: baylight ... FILE -->."
    if "baylight node" in block.text and "BAYLIGHT_TOKEN_FILE" in block.text:
        monkeypatch.setenv("BAYLIGHT_TOKEN_FILE", "operator.token")
    for words in block.commands:
        parse_command(words)
    if is_run(block):
        require_harmless(block)


def supply_examples(block, folder):
    """Those that the block names, unless it asks for them itself."""
    if not any(named_by(words[1:]) == ("example",) for words in block.commands):
        for kind, example in EXAMPLES.items():
            if example.file in block.text + block.script and not (folder / example.file).exists():
                assert baylight("example", kind, "--out", folder)[0] == 0


def merge(table, part):
    for key, value in part.items():
        if key == "lots" and isinstance(value, dict):
            merge(table[key][0], value)
        elif isinstance(value, dict):
            merge(table.setdefault(key, {}), value)
        else:
            table[key] = value


def add_to_site(file, text):
    """A page's parts add up, on top of the example."""
    if file.exists():
        site = tomllib.loads(file.read_text())
    else:
        site = tomllib.loads(baylight("example", "site", "--out", "-")[1])
        site["lots"][0]["rows"].append({"id": "C", "count": 8, "y_m": 20})
    merge(site, tomllib.loads(text))
    file.write_text(tomlkit.dumps(site))


def follow(block, folder, url=None):
    require_harmless(block)
    supply_examples(block, folder)
    script = block.script
    if block.language == "toml":
        add_to_site(folder / "parts.toml", block.text)
        status, _, err = baylight("inspect", folder / "parts.toml")
        assert status == 0, f"{block.place}: {err}"
        return
    if block.language == "python":
        (folder / "block.py").write_text(block.text.replace(LOCAL, url or "none"))
        script = "python block.py"
    elif block.language in ("json", "csv"):
        (folder / block.marks.get("saved as", "FILE")).write_text(block.text)
    assert url or "curl" not in programs(block), f"{block.place} needs data/operator.token"
    # curl would exit with 0 whatever the answer.
    strict = 'curl() { command curl --fail-with-body --noproxy "*" --silent "$@"; }\n'
    environment = {
        "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}",
        "BAYLIGHT_URL": url or "none",
    }
    result = subprocess.run(
        ["bash", "-eo", "pipefail", "-c", strict + script.replace(LOCAL, url or "none")],
        cwd=folder,
        env=environment,
        capture_output=True,
        text=True,
    )
    assert result.returncode == 0, f"{block.place}\n{result.stdout}{result.stderr}"
    if block.language == "console":
        assert result.stdout == block.text.partition("\n")[2], block.place
    if block.language == "python":
        shown = re.findall(r"^print\(.*\)  # (.*)", block.text, re.MULTILINE)
        assert result.stdout.splitlines()[: len(shown)] == shown, block.place


def to_run(page, on_a_lot):
    return [block for block in blocks(page) if is_run(block) and needs_a_lot(block) == on_a_lot]


@pytest.mark.slow
@pytest.mark.parametrize("page", [page for page in PAGES if to_run(page, on_a_lot=False)])
def test_a_page_is_followed_in_an_empty_folder(page, tmp_path):
    for block in to_run(page, on_a_lot=False):
        follow(block, tmp_path)


@pytest.mark.slow
def test_the_blocks_that_need_a_lot_are_followed_on_the_demo(tmp_path):
    chosen = [block for page in PAGES for block in to_run(page, on_a_lot=True)]
    assert len(chosen) > 3
    chosen.sort(key=lambda block: "baylight restore" in block.text)  # It restarts the controller.
    with Demo(tmp_path / "data", "--spaces", 12, "--no-traffic") as demo:
        for number, block in enumerate(chosen):
            (folder := tmp_path / str(number)).mkdir()
            (folder / "data").symlink_to(demo.data_dir)
            follow(block, folder, demo.url)

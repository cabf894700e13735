from benchmarks.harness import Table, Target
from benchmarks.harness.catalogue import TITLES
from benchmarks.harness.page import Section, rewrite
from benchmarks.harness.runner import PAGE, SCRIPTS, run

TWO = {"sums": "Sums", "sorts": "Big sorts"}


def section(seconds):
    table = Table("Times", ("case", "s"), [("a|b", seconds)])
    return Section.of("By the clock.", [table], [Target("Time | all", seconds, "s", at_most=3)])


def part(page, heading):
    return page.partition(f"## {heading}\n")[2].partition("\n## ")[0].strip()


def test_a_remade_section_moves_its_targets_and_leaves_the_others():
    titles = list(TWO.values())
    before = rewrite("# Figures\n\nOpening.", titles, {"Sums": section(5), "Big sorts": section(4)})
    after = rewrite(before, titles, {"Sums": section(2)})

    assert after.startswith("# Figures\n\nOpening.\n\n## Targets missed\n\n1 of 2.")
    assert part(before, "Targets met") == "None."
    missed, met = (
        part(after, f"Targets {verdict}").splitlines()[4:] for verdict in ("missed", "met")
    )
    assert missed == ["| [Big sorts](#big-sorts) | Time &#124; all | at most 3 s | 4 s |"]
    assert met == ["| [Sums](#sums) | Time &#124; all | at most 3 s | 2 s |"]
    assert part(after, "Sums").endswith("| a&#124;b | 2 |")
    assert part(after, "Big sorts") == part(before, "Big sorts")


def test_a_benchmark_that_fails_or_lacks_a_file_keeps_its_section(tmp_path, monkeypatch, capsys):
    titles = TWO | {"reads": "Reads"}
    page = tmp_path / "page.md"
    old = rewrite("# Figures", [*titles.values()], dict.fromkeys(titles.values(), section(5)))
    page.write_text(old)
    figures = {"sums": "[Target('T', 1, at_most=3)]", "sorts": "1 / 0", "reads": "shared('gone')"}
    for name, code in figures.items():
        (tmp_path / f"{name}.py").write_text(
            f"from harness import *\nreport('New.', lambda: {code})"
        )
    monkeypatch.setenv("PYTHONPATH", str(SCRIPTS))

    assert run(list(titles), tmp_path, page, titles) == 1

    said, new = capsys.readouterr().out, page.read_text()
    assert "sorts: FAILED with status 1" in said
    assert "reads: not run" in said
    assert part(new, "Sums").startswith("New.\n\n`make bench ARGS=sums` took")
    assert part(new, "Targets met").startswith("1 of 3.")
    assert part(new, "Big sorts") == part(new, "Reads") == part(old, "Reads")


def test_the_page_has_a_section_for_each_script_and_is_as_generated():
    assert {script.stem for script in SCRIPTS.glob("*.py")} == set(TITLES)
    page = PAGE.read_text()
    assert rewrite(page, list(TITLES.values()), {}) == page

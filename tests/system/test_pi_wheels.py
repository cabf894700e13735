"""64-bit Raspberry Pi OS needs no compiler. This asks the package index: `make pi-wheels`."""

import json

import pytest
from packaging.utils import canonicalize_name

from tests.support.environments import PROJECT, applying, pip

pytestmark = pytest.mark.soak

EXTRAS = PROJECT["optional-dependencies"]
WANTED = [*PROJECT["dependencies"], *EXTRAS["cluster"], *EXTRAS["postgres"]]


def resolve(requirements, python, glibc, folder):
    """The packages that pip would choose. It fails if one has no wheel."""
    tags = ["manylinux2014", *(f"manylinux_2_{minor}" for minor in range(17, glibc + 1))]
    target = ["--python-version", python, *(f"--platform={tag}_aarch64" for tag in tags)]
    dry = ["--dry-run", "--ignore-installed", "--target", folder, "--report", folder / "report"]
    pip("install", "--only-binary=:all:", *target, *dry, *requirements)
    return json.loads((folder / "report").read_text())["install"]


def on_the_pi(requirements, python, extras=()):
    """With no markers, since pip would judge them by the machine that it runs on."""
    machine = {
        "platform_machine": "aarch64",
        "platform_system": "Linux",
        "sys_platform": "linux",
        "python_version": python,
        "python_full_version": f"{python}.2",
    }
    found = applying(requirements, extras, **machine)
    for each in found:
        each.marker = None
    return found


def unmet(chosen, wanted, python):
    """What these packages need on a Pi, and pip did not choose."""
    packages = {canonicalize_name(each["metadata"]["name"]): each["metadata"] for each in chosen}
    waiting, seen, lacking = list(wanted), set(), []
    while waiting:
        needed = waiting.pop()
        package = packages.get(canonicalize_name(needed.name))
        if package is None or not needed.specifier.contains(package["version"], prereleases=True):
            lacking.append(needed)
        elif needed not in seen:
            seen.add(needed)
            waiting += on_the_pi(package.get("requires_dist"), python, needed.extras)
    return lacking


@pytest.mark.parametrize(
    ("python", "glibc"), [("3.11", 36), ("3.13", 41)], ids=["bookworm", "trixie"]
)
def test_every_dependency_has_a_wheel(python, glibc, tmp_path):
    wanted = on_the_pi(WANTED, python)
    while lacking := unmet(
        chosen := resolve(map(str, wanted), python, glibc, tmp_path), wanted, python
    ):
        assert not set(lacking) <= set(wanted)
        wanted += lacking
    files = [each["download_info"]["url"].rpartition("/")[2] for each in chosen]
    compiled = [file for file in files if not file.endswith("-none-any.whl")]
    print(f"\nPython {python}: {len(files)} wheels, of which {len(compiled)} are compiled.")
    assert compiled and all(file.endswith("_aarch64.whl") for file in compiled)

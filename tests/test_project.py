"""Rules that hold across the project: start-up, environment files, links, README."""

import re
import subprocess
import sys
import tomllib

import pytest
import yaml

from tests.course import NOTEBOOKS, ROOT, text_of

PAGES = [ROOT / "README.md", ROOT / "data/README.md", *sorted(ROOT.glob("docs/*.md"))]


def test_importing_the_package_or_its_command_loads_nothing_heavy():
    heavy = {"numba", "scipy", "pandas", "sklearn", "matplotlib", "keras", "jax"}
    code = f"import sys, ppglab, ppglab.cli; print({heavy} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


def test_environment_yml_matches_pyproject():
    *conda, pip = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    listed = [name for name in conda + pip["pip"] if not re.match(r"pip$|python=", name)]
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    assert sorted(listed) == sorted(project["dependencies"])


@pytest.mark.parametrize("path", NOTEBOOKS + PAGES, ids=lambda path: path.stem)
def test_links_lead_somewhere(path):
    prose = re.sub(r"```.*?```|`[^`]*`|\$[^$]*\$", "", text_of(path), flags=re.S)
    for link in re.findall(r"\]\((?!https?:)([^)\s]+)\)", prose):
        name, _, anchor = link.partition("#")
        target = (path.parent / name).resolve() if name else path
        assert target.exists(), link
        assert path.suffix == ".md" or target.is_relative_to(ROOT / "notebooks"), (
            f"Students do not get {link}"
        )
        if anchor:
            headings = re.findall(r"^#+ (.*)", text_of(target), re.M)
            assert anchor.lower() in [
                re.sub(r"[^\w -]", "", h).replace(" ", "-").lower() for h in headings
            ]


def test_the_readme_examples_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    examples = re.findall(r"```python\n(.*?)```", text_of(ROOT / "README.md"), re.S)
    assert examples
    exec("\n".join(examples), {})

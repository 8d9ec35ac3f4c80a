import re
import shlex
from pathlib import Path

import pytest

from verification._inputs import keys
from verification._registry import PROBLEMS


def test_the_manuals_python_runs(root, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for snippet in re.findall(r"```python\n(.*?)```", (root / "docs" / "commands.md").read_text(), re.DOTALL):
        exec(snippet, {})
    assert "starts to fail when the fill height is" in capsys.readouterr().out
    assert (tmp_path / "high.png").exists()


@pytest.mark.parametrize("pattern", ["README.md", "docs/**/*.md"])
def test_links_lead_somewhere(root, pattern):
    for page in root.glob(pattern):
        for target, anchor in re.findall(r"\]\(([^)#]+)#?([^)]*)\)", page.read_text()):
            assert (page.parent / target).exists(), (page, target)
            if anchor:
                headings = re.findall(r"^#+ (.*)", (page.parent / target).read_text().lower(), re.MULTILINE)
                assert anchor in [re.sub(r"[^\w -]", "", each).replace(" ", "-") for each in headings], (page, anchor)


PAGES = {
    "barricade": ["case-files", "closed-forms/shotcrete", "shotcrete"],
    "barricade_load": ["closed-forms/barricade-load", "stopes"],
    "stope": ["closed-forms/stope", "stopes"],
    "filling": ["closed-forms/filling", "stopes"],
    "drainage": ["closed-forms/drainage", "stopes"],
    "pour": ["pour"],
    "model": ["models"],
    "wall": ["closed-forms/walls"],
    "timber": ["closed-forms/walls"],
    "dike": ["closed-forms/seepage", "dikes"],
    "exposed_fill": ["closed-forms/exposed-fill", "stopes"],
}


@pytest.mark.parametrize("kind", PROBLEMS)
def test_the_manual_lists_every_key(root, kind):
    manual = "".join((root / "docs" / f"{page}.md").read_text() for page in PAGES.get(kind, [f"closed-forms/{kind}"]))
    known = keys(PROBLEMS[kind].case)
    inputs = [key for key in known if "." in key and not any(other.startswith(f"{key}.") for other in known)]
    assert [key for key in inputs if f"`{key}`" not in manual] == []


def test_the_snippets_print_what_they_say(root, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for page in [
        *(root / "docs").glob("closed-forms/*.md"),
        *(root / "docs" / f"{name}.md" for name in ("seepage", "stages", "pour", "models")),
    ]:
        snippets = re.findall(r"```python\n(.*?)```", page.read_text(), re.DOTALL)
        assert snippets, page
        for snippet in snippets:
            exec(snippet, {})
            assert capsys.readouterr().out.splitlines() == re.findall(r"print\(.*  # (.*)", snippet), page


def test_the_sweeps_pages_commands_run(root, cli):
    page = (root / "docs" / "sweeps.md").read_text()
    Path("b.toml").write_text(cli("new", "barricade")[1])
    Path("designs.csv").write_text(re.findall(r"```csv\n(.*?)```", page, re.DOTALL)[0])
    commands = [line for line in re.findall(r"^stopelab (sweep [^#\n]*)", page, re.MULTILINE) if "onset" not in line]
    assert [cli(*shlex.split(command))[0] for command in commands] == [0] * 5
    for snippet in re.findall(r"```python\n(.*?)```", page, re.DOTALL):
        exec(snippet, {})


def test_the_dikes_pages_commands_run(root, cli):
    Path("d.toml").write_text(cli("new", "dike")[1])
    commands = re.findall(r"^stopelab ((?:run|sweep) .*)", (root / "docs" / "dikes.md").read_text(), re.MULTILINE)
    assert [cli(*shlex.split(command), "--set=mesh.size=2")[0] for command in commands] == [0] * 4

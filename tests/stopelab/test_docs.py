import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

import stopelab
from stopelab.cli.app import app
from verification.case.inputs import keys
from verification.problems.registry import PROBLEMS

OTHER_PAGES = "commands clusters dikes figures flac3d mesh-studies meshes models pour shotcrete stopes suite"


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


def test_the_reference_is_current_and_explains_every_key(root):
    done = subprocess.run(
        [sys.executable, "-c", "from scripts import reference as r; print(r.PAGE.read_text('utf-8') == r.text())"],
        cwd=root,
        capture_output=True,
        text=True,
    )
    assert done.stdout == "True\n", f"run `make reference`\n{done.stderr}"
    sections = dict(
        re.findall(r"^## (\w+)\n(.*?)(?=^## |\Z)", (root / "docs" / "reference.md").read_text(), re.M | re.S)
    )
    for kind, problem in PROBLEMS.items():
        for key, field in keys(problem.case).items():
            if "." in key and f"`{key}." not in sections[kind]:
                assert field.description, key
                assert f"| `{key}` |" in sections[kind], key


def test_the_citation_credits_the_five_papers_and_this_version(root):
    citation = (root / "CITATION.cff").read_text()
    assert f"\nversion: {stopelab.__version__}\n" in citation
    titles = re.findall(r"^    title: (.*)", citation, re.MULTILINE)
    sources = " ".join((root / "docs" / "closed-forms.md").read_text().split())
    assert [f"*{title}*" in sources for title in titles] == [True] * 5


def commands_of(page):
    """The words after `stopelab` in each command of a page, with the file that it is sent to, if any."""
    blocks = "".join(re.findall(r"```sh\n(.*?)```", page.read_text(), re.DOTALL)).replace("\\\n", " ")
    for line in re.findall(r"^(?:mpiexec -n \d+ )?stopelab (.*)", blocks, re.MULTILINE):
        words = shlex.split(line, comments=True)
        yield (words[:-2], words[-1]) if ">" in words else (words, None)


def test_every_command_in_the_manual_parses(root):
    commands = [words for page in (root / "README.md", *root.glob("docs/**/*.md")) for words, _ in commands_of(page)]
    assert len(commands) > 60
    for words in commands:
        app.parse_args(words, exit_on_error=False)


def printed_by(page, cli):
    """Run a page's commands in order, but those that take hours or many minutes. A window becomes a screenshot."""
    printed = ""
    for words, file in commands_of(page):
        if not ("--full" in words or words in (["verify"], ["figures"]) or "examples/barricade_rough.toml" in words):
            status, output, errors = cli(
                *words, *["--screenshot=v.png"] * (words[0] == "view" and "--screenshot" not in words)
            )
            assert status == 0, (words, errors)
            printed += output
            if file:
                Path(file).write_text(output)
    return " ".join(printed.split())


def test_the_tutorial_prints_what_it_shows(root, cli):
    page = root / "docs" / "tutorial.md"
    printed = printed_by(page, cli)
    shown = "".join(re.findall(r"```text\n(.*?)```", page.read_text(), re.DOTALL))
    assert shown
    assert [line for line in shown.splitlines() if " ".join(line.split()) not in printed] == []


@pytest.mark.timeout(1200)
@pytest.mark.parametrize("name", [*OTHER_PAGES.split(), "../README"])
def test_a_pages_commands_run(root, cli, name):
    Path("b.toml").write_text(stopelab.new("barricade"))
    if name == "clusters":
        Path("m.toml").write_text(stopelab.new("model"))
    if name == "commands":
        cli("onset", "b.toml")
    assert printed_by(root / "docs" / f"{name}.md", cli)


def test_the_snippets_print_what_they_say(root, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for page in [
        *(root / "docs").glob("closed-forms/*.md"),
        *(root / "docs" / f"{name}.md" for name in ("seepage", "stages", "pour", "models", "extending")),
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

import re

import pytest


def test_the_manuals_python_runs(root, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for snippet in re.findall(r"```python\n(.*?)```", (root / "docs" / "commands.md").read_text(), re.DOTALL):
        exec(snippet, {})
    assert "starts to fail when the fill height is" in capsys.readouterr().out
    assert (tmp_path / "high.png").exists()


@pytest.mark.parametrize("pattern", ["README.md", "docs/*.md"])
def test_links_lead_somewhere(root, pattern):
    for page in root.glob(pattern):
        for target, anchor in re.findall(r"\]\(([^)#]+)#?([^)]*)\)", page.read_text()):
            assert (page.parent / target).exists(), (page, target)
            if anchor:
                assert f"# {anchor.replace('-', ' ')}\n" in (page.parent / target).read_text().lower(), (page, anchor)

"""`stopelab figures`: its names, its files, its cache, and what it does with no answer."""

import csv
import json
import shutil

import numpy as np
import pytest
from PIL import Image
from pytest import approx

import fem
import stopelab
from stopelab.commands.figures import gallery
from stopelab.commands.solves import tasks_for
from stopelab.runtime import stamp
from verification.figures import FIGURES, render, select
from verification.figures.agreement import against, of_the_peak
from verification.figures.from_answers import on_skin, onsets
from verification.figures.layout import Layout, Panel
from verification.solves import dikes
from verification.solves.programme import Solve, SolveProgramme
from verification.suite import CHECKS

LISTED = {
    "zhai2021": "4.4 4.5 4.6 4.7 4.11 4.12 5.4 5.6 5.7 5.8 5.9 5.10 5.11 5.12 5.13 6.3 6.4 6.5 6.8 6.9 6.11 6.13 "
    "B.8 B.9 B.10 B.14 B.15 C.1 C.2 C.3 C.4 E.2 F.2",
    "zheng2019": "2 3 5 6 7 8 9",
    "jaouhar2018": "4 5 7 8 9 10 11 12",
    "wang2020": "3 7 8 9 10 11 12 13",
    "liu2020": "3 4 5 6 7 8",
}


def needed(*names, full=False):
    composers = {name: figure.compose for name, (_, figure) in select(names).items()}
    return {task.request.key for task in tasks_for(composers, full=full)}


def points(folder, name, source):
    with (folder / f"{name}.csv").open(encoding="utf-8") as file:
        return [(float(row["x"]), float(row["y"] or "nan")) for row in csv.DictReader(file) if row["source"] == source]


@pytest.fixture(scope="module")
def drawn(tmp_path_factory):
    return stopelab.figures("zhai2021-4.4", out=tmp_path_factory.mktemp("figures"))


@pytest.fixture
def no_figures(monkeypatch):
    """For a test that looks at no picture."""
    monkeypatch.setattr(gallery.render, "pictures", lambda *_: {"png": b""})


def test_figures_are_chosen_by_name_or_by_paper(cli):
    assert list(FIGURES) == [f"{paper}-{number}" for paper, numbers in LISTED.items() for number in numbers.split()]
    assert list(select(["Wang2020_9", " ZHAI2021-b.8", "wang2020-9"])) == ["zhai2021-B.8", "wang2020-9"]
    assert [each["paper"] for each in json.loads(cli("figures", "liu2020", "--list", "--json")[1])] == ["liu2020"] * 6


@pytest.mark.parametrize(
    ("arguments", "words"),
    [(["zhai-6.8"], "did you mean zhai2021-6.8?"), (["x"], "give a paper"), (["--jobs=0"], "--jobs 0")],
)
def test_bad_input_is_refused_before_anything_is_written(cli, tmp_path, arguments, words):
    status, _, errors = cli("figures", *arguments)
    assert (status, words in errors, list(tmp_path.iterdir())) == (2, True, [])


def test_a_figure_comes_as_pictures_a_table_and_a_gallery(drawn):
    folder = drawn.folder
    (entry,) = drawn.summary["figures"]["drawn"]
    assert np.asarray(Image.open(folder / "zhai2021-4.4.png")).std() > 10
    assert (folder / "zhai2021-4.4.pdf").read_bytes().startswith(b"%PDF")
    assert all(f'href="{name}"' in (folder / "report.html").read_text() for name in entry["files"])
    assert entry["reduced"]
    assert "Reduced programme" in entry["caption"]
    assert dict(points(folder, "zhai2021-4.4", "computed here"))[18.5] == approx(2.091e-5 / 6.67e-6, rel=5e-3)
    assert points(folder, "zhai2021-4.4", "published") == [(18.5, approx(2.15e-5 / 6.67e-6))]


def test_only_missing_damaged_or_stale_solves_are_made_again(drawn, tmp_path, monkeypatch, no_figures):
    shutil.copytree(drawn.folder / "cache", tmp_path / "cache")
    lost, cut, *_ = sorted((tmp_path / "cache").iterdir())
    lost.unlink()
    cut.write_bytes(cut.read_bytes()[:300])
    assert stopelab.figures("zhai2021-4.4", out=tmp_path).summary["figures"]["cached"] == 3
    assert (tmp_path / "zhai2021-4.4.csv").read_text() == (drawn.folder / "zhai2021-4.4.csv").read_text()
    monkeypatch.setattr(stamp, "code_stamp", lambda *_, **__: "another release")
    monkeypatch.setattr(Solve, "run", lambda *_: {"failure": "only the count matters"})
    assert stopelab.figures("zhai2021-4.4", out=tmp_path).summary["figures"]["cached"] == 0


def test_figures_share_their_solves_and_the_full_programme_has_more():
    assert needed("zhai2021-4.5") == needed("zhai2021-4.6")
    assert needed("zhai2021-6.5") < needed("zhai2021-6.8")
    assert len(needed("zhai2021-6.5", full=True)) > len(needed("zhai2021-6.5"))


def test_the_default_barricades_are_some_of_the_full_programmes_from_end_to_end():
    names = ("zhai2021-5.11", "zhai2021-6.9", "wang2020-10")
    assert needed(*names) < needed(*names, full=True)
    assert SolveProgramme(full=False, known={}).thinned(range(15, 24)) == [15, 19, 23]


def test_the_figures_show_the_solves_that_the_suite_judges():
    checks = {check.name: check.measure.compose for check in CHECKS if check.groups[0] in ("table-5.1", "wang")}
    judged = {task.request.key for task in tasks_for(checks, full=True)}
    assert judged == needed("zhai2021-5.10", "wang2020-10", full=True)


@pytest.mark.parametrize("full", [False, True])
def test_with_no_solves_no_figure_has_a_computed_point(full):
    for name, (_, figure) in FIGURES.items():
        for panel in figure.compose(SolveProgramme(full=full, known={})).panels:
            assert not panel.maps, name
            for series in (each for each in panel.series if each.source == "computed here"):
                assert not np.isfinite(np.add(series.x, series.y)).any(), name


def test_a_solve_with_no_answer_is_named(cli, tmp_path, monkeypatch, no_figures):
    def unsettled(*_):
        raise fem.NotConvergedError("the flow <did not> settle")

    monkeypatch.setattr(dikes.dikes, "solve", unsettled)
    status, output, _ = cli("figures", "zhai2021-4.12", "--jobs=1", "--json")
    (entry,) = json.loads(output)["figures"]["drawn"]
    folder = tmp_path / "results" / "figures"
    assert (status, "4 of its 4 solves gave no answer" in entry["caption"]) == (1, True)
    assert np.isnan([y for _, y in points(folder, "zhai2021-4.12", "computed here")]).all()
    assert "&lt;did not&gt;" in (folder / "report.html").read_text()


def test_a_solve_that_raises_is_left_out_and_is_not_cached(tmp_path, monkeypatch, no_figures):
    monkeypatch.setattr(Solve, "run", lambda *_: 1 / 0)
    summary = stopelab.figures("zhai2021-4.12", out=tmp_path).summary
    assert (summary["answered"], len(summary["figures"]["drawn"][0]["unanswered"])) == (False, 4)
    assert "ZeroDivisionError" in summary["warnings"][0]
    assert not (tmp_path / "cache").exists()


def test_bounds_and_points_with_no_answer_are_drawn_as_such():
    bound = {
        "status": "always_stable",
        "value": 5.0,
        "stable_at": np.nan,
        "failed_at": np.nan,
        "mode": "",
        "criterion": "",
    }
    exact, at_most, _ = onsets([20, 30], [None, bound])
    assert (list(exact.unanswered), at_most.y, at_most.name) == ([20], [5], "At most this")
    figure = render._drawn(Layout([Panel("", "x", "y", [exact, at_most])], ""), "", "")
    (cross,) = (line for line in figure.axes[0].lines if line.get_marker() == "X")
    assert list(cross.get_xdata()) == [20]
    assert "No answer" in [text.get_text() for text in figure.legends[0].texts]


def test_the_front_of_an_oblique_view_is_true_to_its_axes():
    front = np.array([[[0, -3, 0], [4, -3, 0], [4, -3, 2], [0, -3, 2]]], float)
    assert on_skin("", front, np.zeros(1)).polygons == approx(front[..., ::2])


def test_a_caption_gives_the_range_of_the_differences_and_nothing_without_answers():
    assert against([0.97, 2.4, np.nan], [1, 2, 3], "it") == "The model is from 3.0% under to 20% over it."
    assert of_the_peak([1, 10], [0, 10], "it") == "The model differs from it by at most 10% of its peak."
    assert against([np.nan], [1], "it") == of_the_peak([np.nan], [1], "it") == ""


def test_a_negative_effective_stress_is_named_in_the_caption():
    _, figure = FIGURES["liu2020-7"]
    assert "corrected, falls to -" in figure.compose(SolveProgramme(full=False, known={})).caption


def test_two_ranks_and_two_jobs_draw_the_same(drawn, python, tmp_path):
    for ranks, option in ((2, "--ranks-per-case=1"), (2, "--ranks-per-case=2"), (1, "--jobs=2")):
        done = python("-m", "stopelab", "figures", "zhai2021-4.4", option, f"--out={option[2:]}", ranks=ranks)
        assert done.returncode == 0, done.stderr
        ours, serial = (points(each, "zhai2021-4.4", "computed here") for each in (tmp_path / option[2:], drawn.folder))
        assert np.array(ours) == approx(np.array(serial), rel=1e-6)


def test_every_kind_of_solve_is_the_same_when_two_ranks_share_it(python, tmp_path):
    names = [
        "zhai2021-4.11",
        "zhai2021-6.3",
        "zhai2021-B.10",
        "zhai2021-C.4",
        "zheng2019-3",
        "jaouhar2018-9",
        "liu2020-5",
    ]
    for ranks in (1, 2):
        done = python("-m", "stopelab", "figures", *names, "--ranks-per-case=2", f"--out={ranks}", ranks=ranks)
        assert done.returncode == 0, done.stderr
    for name in names:
        one, two = (np.array(points(tmp_path / ranks, name, "computed here")) for ranks in "12")
        assert two == approx(one, abs=0.02 * np.abs(one).max()), name

import json
import os
import shutil

import numpy as np
import pytest
import pyvista
from matplotlib.image import imread
from pytest import approx

import stopelab
from stopelab import InputError
from stopelab.viewer.scene import Scene
from stopelab.viewer.window import add_controls


@pytest.fixture(scope="module")
def result(tmp_path_factory, smooth):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("stopelab.results.report.render", lambda *_: "")
        return stopelab.run(smooth, overrides={"mesh.size": 0.8}, out=tmp_path_factory.mktemp("view"))


def scene(result, **choices):
    defaults = {"field": "displacement", "step": 5, "warp": 0, "clip": None}
    return Scene(result.folder / "fields.pvd", result.summary["steps"], **defaults | choices)


def test_saved_fields_open_in_pyvista_with_compression_positive(result):
    reader = pyvista.get_reader(result.folder / "fields.pvd")
    assert len(reader.time_values) == len(result.summary["steps"])
    settled = reader.read()[0].compute_cell_sizes()
    assert settled.n_cells == result.summary["mesh"]["cells"]
    assert settled["Volume"].min() > 0
    assert settled["stress"][:, 2].min() > 0


def test_warp_and_clip_change_the_shape(result):
    plain = scene(result).shape()
    warped = scene(result, warp=100).shape()
    assert np.asarray(warped.points - plain.points) == approx(100 * np.asarray(plain["moved"]))
    assert scene(result, clip="z=2").shape().bounds.z_max == approx(2.5)
    assert scene(result, clip="y").shape().bounds.y_min > 0


def test_each_choice_gives_another_picture(result, tmp_path):
    choices = [{}, {"field": "yield_state"}, {"field": "stress_zz"}, {"step": 0}, {"warp": 0}, {"clip": "x"}]
    pictures = set()
    for choice in choices:
        stopelab.view(result.folder, screenshot=tmp_path / "view.png", **choice)
        picture = imread(tmp_path / "view.png")[150:550, :, :3]
        assert (picture < 0.98).any(axis=2).mean() > 0.1
        pictures.add(picture.tobytes())
    assert len(pictures) == len(choices)


def test_the_windows_keys_and_sliders_change_the_scene(result):
    shown = scene(result)
    plotter = shown.plotter(off_screen=True)
    sliders = add_controls(shown, plotter)
    for key in ("n", "x"):
        plotter.iren.interactor.SetKeySym(key)
        plotter.iren.interactor.InvokeEvent("KeyPressEvent")
    sliders["step"].GetRepresentation().SetValue(2)
    sliders["step"].InvokeEvent("EndInteractionEvent")
    assert (shown.field, shown.cut_axis, shown.step) == ("displacement_x", "x", 2)
    plotter.close()


def test_a_result_with_one_step_has_no_slider_for_steps(result):
    only_step = result.summary["steps"][:1]
    shown = Scene(result.folder / "fields.pvd", only_step, field=None, step=0, warp=None, clip=None)
    plotter = shown.plotter(off_screen=True)
    sliders = add_controls(shown, plotter)
    assert list(sliders) == ["warp", "cut position"]
    sliders["cut position"].GetRepresentation().SetValue(0.99)
    sliders["cut position"].InvokeEvent("EndInteractionEvent")
    assert (shown.step, shown.cut_position) == (0, 0.99)
    plotter.close()


def test_a_screenshot_needs_no_display_and_a_window_says_that_it_does(result, python, tmp_path):
    env = {name: value for name, value in os.environ.items() if name != "DISPLAY"}
    done = python("-m", "stopelab", "view", result.folder, "--step", "-1", "--screenshot", "new/view.png", env=env)
    assert (done.returncode, done.stderr) == (0, "")
    assert (tmp_path / "new" / "view.png").exists()
    done = python("-m", "stopelab", "view", result.folder, env=env)
    assert done.returncode == 2
    assert "--screenshot" in done.stderr


@pytest.mark.parametrize(
    ("choice", "message"),
    [
        ({"field": "strain"}, "choose from .*yield_state"),
        ({"step": 999}, "steps 0 to"),
        ({"warp": -1}, "positive"),
        ({"clip": "w"}, "x, y or z"),
        ({"clip": "z=9"}, "between 0 and 5"),
        ({"screenshot": "view.docx"}, "png"),
    ],
)
def test_bad_choices_are_refused(result, tmp_path, choice, message):
    with pytest.raises(InputError, match=message):
        stopelab.view(result.folder, **{"screenshot": tmp_path / "view.png"} | choice)


def test_damaged_and_newer_results_are_named(result, tmp_path):
    folder = shutil.copytree(result.folder, tmp_path / "copy")
    (folder / "fields" / "step_001.vtu").write_text("<VTKFile")
    with pytest.raises(InputError, match="step 1 is missing or damaged"):
        stopelab.view(folder, step=1, screenshot=tmp_path / "view.png")
    (folder / "summary.json").write_text(json.dumps(result.summary | {"format": 99}))
    with pytest.raises(InputError, match="upgrade"):
        stopelab.load_result(folder)

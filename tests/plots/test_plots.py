import io
import itertools

import matplotlib
import matplotlib.pyplot as plt
import numpy as np
import pytest
from in_page.narrow import narrowed
from matplotlib.text import Text
from sampling import sample

import popteach as pt
from popteach import datasets, plots

oak = datasets.oak()


def texts(ax):
    return [text.get_text() for text in ax.texts]


def test_the_diagram_shows_every_stage_and_every_arrow():
    shown = texts(plots.life_cycle(oak))
    assert sorted(shown) == sorted([*oak.stages, *(f"{x:g}" for x in oak.matrix.flat if x)])


def test_the_heat_map_hatches_exactly_the_impossible_transitions():
    ax = plots.heat_map(pt.sensitivity(oak), oak)
    hatched = {(round(p.get_y() + 0.5), round(p.get_x() + 0.5)) for p in ax.patches}
    assert hatched == set(map(tuple, np.argwhere(oak.matrix == 0)))
    assert "0.523" in texts(ax)


def test_elasticity_bars_part_staying_from_moving_up():
    fertility, staying, moving = plots.elasticity_bars(datasets.loggerhead()).containers
    assert fertility.datavalues == pytest.approx([0, 0, 0, 0.00867, 0.04924], abs=5e-6)
    assert staying.datavalues == pytest.approx([0, 0.16378, 0.12916, 0.14651, 0.27964], abs=5e-6)
    assert moving.datavalues == pytest.approx([0.05791] * 3 + [0.04924, 0], abs=5e-6)


def test_a_stage_has_one_colour_and_given_axes_are_used():
    before = dict(matplotlib.rcParams)
    left, right = plots.panels()
    assert plots.trajectories(pt.project(oak, [1] * 5, 3), oak.stages, ax=left) is left
    assert plots.stage_bars(range(5), oak.stages, ax=right) is right
    lines = [matplotlib.colors.to_rgba(line.get_color()) for line in left.lines]
    assert lines == [bar.get_facecolor() for bar in right.patches]
    assert dict(matplotlib.rcParams) == before


def test_names_that_look_like_mathematics_are_drawn_as_text():
    model = pt.Model([[0, 2], [0.5, 0.5]], [r"$\nonsense{$", "$5 to $10"])
    for ax in (plots.life_cycle(model), plots.heat_map(model, model), plots.elasticity_bars(model)):
        ax.figure.canvas.draw()  # would raise if a name were parsed
    assert r"\$5 to \$10" in [label.get_text() for label in ax.get_xticklabels()]


def test_values_of_the_wrong_shape_are_refused():
    with pytest.raises(pt.ModelError, match="column for each of the 5 stages"):
        plots.trajectories(np.ones((5, 9)), oak.stages)


def two_rankings():
    for ax, table in zip(plots.panels(width=8), (pt.sensitivity, pt.elasticity), strict=True):
        plots.ranked_entries(table(oak), oak, table.__name__, ax=ax)
    return ax


def a_readers_own():
    figure, grid = plt.subplots(2, 2, figsize=(10, 6), sharex=True, sharey=True)
    for k, ax in enumerate(grid.flat):
        ax.errorbar([0, 1e5, 2e5], [1, 2, 3], 0.2, label=f"Site {k}, counted in the spring")
        ax.set_title(f"A long title for panel {k}, which cannot stay on one line of a phone")
        ax.add_artist(ax.legend(fontsize=6))
        ax.legend(["The same again"])
    ax.yaxis.set_major_formatter(lambda y, _: f"{y:g} kg")
    ax.twinx().set_ylabel("Rain")
    figure.suptitle("Four sites")
    return ax


turtle = datasets.loggerhead()
DRAWINGS = {
    "life cycle": lambda: plots.life_cycle(oak),
    "heat map": lambda: plots.heat_map(pt.sensitivity(turtle), turtle, "Sensitivity", log=True),
    "legend": lambda: plots.trajectories(pt.project(turtle, [100] * 5, 30), turtle, log=True),
    "names": lambda: plots.elasticity_bars(turtle),
    "signs": lambda: plots.named_bars({"survival_intercept": -0.344, "growth_slope": 1.3}),
    "panels": two_rankings,
    "own": a_readers_own,
}
SAMPLE = sample(DRAWINGS, lambda name: name in ("heat map", "legend"))


def lettering(figure, monkeypatch):
    """Each piece of text that is really drawn, with its box in inches."""
    drawn, draw = {}, Text.draw

    def note(text, renderer):
        draw(text, renderer)
        if text.get_visible() and text.get_text():
            drawn[text] = text.get_window_extent().transformed(figure.dpi_scale_trans.inverted())

    figure.canvas.draw()
    with monkeypatch.context() as patched:
        patched.setattr(Text, "draw", note)
        figure.canvas.draw()
    return drawn


@pytest.mark.parametrize("name", SAMPLE)
def test_on_a_phone_all_text_is_large_enough_inside_the_figure_and_apart(name, monkeypatch):
    figure = narrowed(DRAWINGS[name]().figure)
    (width, height), drawn = figure.get_size_inches(), lettering(figure, monkeypatch)
    assert min(text.get_fontsize() for text in drawn) / 72 * 340 / width >= 10
    for text, box in drawn.items():
        assert 0 <= box.x0 < box.x1 <= width and 0 <= box.y0 < box.y1 <= height, text
    upright = [text for text in drawn if text.get_rotation() % 90 == 0]
    for a, b in itertools.combinations(upright, 2):
        assert not drawn[a].overlaps(drawn[b]), (a, b)


@pytest.mark.parametrize("name", SAMPLE)
def test_narrowing_keeps_every_value_and_leaves_the_figure_as_it_was(name):
    def picture():
        figure.savefig(file := io.BytesIO(), format="raw", dpi=40)
        return file.getvalue()

    def values(figure):
        words = ["".join(text.split()) for ax in figure.axes for text in texts(ax)]
        return sorted(f"{float(x):g}" if x[0].isdigit() and "cm" not in x else x for x in words)

    figure = DRAWINGS[name]().figure
    figure.canvas.draw()
    figure.set_layout_engine("none")
    before, narrow = picture(), narrowed(figure)
    assert narrow is not figure and values(narrow) == values(figure)
    assert picture() == before and plt.get_fignums() == [figure.number]


def test_on_a_phone_a_life_cycle_runs_downwards_and_panels_keep_their_order():
    (ax,) = narrowed(plots.life_cycle(oak).figure).axes
    places = [text.get_window_extent().y0 for text in ax.texts if text.get_text() in oak.stages]
    assert len(places) == 5 and places == sorted(places, reverse=True)
    first, second = narrowed(two_rankings().figure).axes
    assert first.get_xlabel() == "sensitivity" and first.bbox.y0 > second.bbox.y1


def test_a_figure_that_cannot_be_laid_out_again_is_shown_as_it_is():
    inset, marked, broken = plots.axes(), plots.life_cycle(oak), plots.axes("$\\nonsense{$")
    inset.figure.add_axes((0.6, 0.6, 0.2, 0.2))
    marked.text(2, 0.5, "Fell these")
    for figure in (inset.figure, marked.figure, broken.figure, plt.figure()):
        assert narrowed(figure) is figure


def test_a_long_life_cycle_runs_downwards_so_that_its_names_stay_legible():
    for stages, is_tall in ((7, False), (8, True)):
        width, height = plots.life_cycle(np.eye(stages, k=-1)).figure.get_size_inches()
        assert (height > width) == is_tall

"""A model knows its births, its step and its stages, and nothing guesses otherwise."""

import json
import pickle
import re
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from pytest import approx

import popteach as pt
from popteach import datasets, explorers, harvest, life_history, plots
from popteach.commands.main import main
from popteach.maths.kernels import Kernel, logistic, normal

pytestmark = pytest.mark.filterwarnings("error")
OAK, WHALE, HEATHER = datasets.oak(), datasets.killer_whale(), datasets.heather()[1985]
PLANT = datasets.perennial_plant()
MONTHLY = [[0, 1.2], [0.2, 0.85]]


def reordered(model, order):
    grid = np.ix_(order, order)
    return pt.Model(model[grid], np.take(model.stages, order), births=model.F[grid])


@pytest.mark.parametrize(
    "use",
    [
        lambda A: A.sum(axis=0),
        lambda A: A > 0,
        lambda A: A * 2,
        lambda A: 1 - A,
        lambda A: A - A,
        lambda A: A**2 / 3,
        lambda A: -A,
        lambda A: A == 0,
        lambda A: np.ones(5) @ A @ A,
        lambda A: A.round(1).tolist(),
        lambda A: A.diagonal(),
        lambda A: A[A > 0.5],
        lambda A: np.where(A > 0, np.sqrt(A), A.max()),
        lambda A: [A.ndim, A.size, *A.shape, 0.977 in A],
        lambda A: [row.sum() for row in A],
    ],
)
def test_a_model_gives_what_its_array_gives(use):
    assert type(use(OAK)) is type(use(OAK.copy()))
    assert_array_equal(use(OAK), use(OAK.copy()))


def test_no_array_method_changes_a_model():
    model = datasets.oak()
    for change in (model.sort, lambda: model.fill(0), lambda: np.add(model, 1, out=model)):
        with pytest.raises((TypeError, ValueError)):
            change()
    assert_array_equal(model, OAK)
    assert {model: 1}[model] == 1


def test_arithmetic_pairs_stages_by_name_or_is_refused():
    assert_allclose((OAK + reordered(OAK, [2, 0, 1, 4, 3])) / 2, OAK)
    with pytest.raises(pt.ModelError, match="cannot be matched by name"):
        OAK + pt.Model(datasets.loggerhead(), step=OAK.step)


def test_an_entry_can_be_part_births_and_a_copy_keeps_all_that_was_declared():
    bank = pt.Model([[1.3, 5], [0.1, 0.2]], births=[[0.9, 5], [0, 0]], step="Six months")
    for model in (pt.Model(bank, ["a", "b"]), pickle.loads(pickle.dumps(bank))):
        assert_allclose(model.U, [[0.4, 0], [0.1, 0.2]])
        assert model.step == "6 months"
    assert pt.advice(bank) == []


@pytest.mark.parametrize(
    "options, cause",
    [
        ({"births": [[0, 2], [0, 0]]}, "row 1, column 2 are 2, but that whole entry is only 1.2"),
        ({"births": np.zeros((3, 3))}, "births has 3"),
        ({"births": [0, 1.2]}, "births must be a table"),
        ({"step": 5}, "a unit"),
        ({"step": "0 years"}, "above 0"),
        ({"step": "1 yaer"}, "The units are year"),
    ],
)
def test_a_bad_declaration_is_refused(options, cause):
    with pytest.raises(pt.ModelError, match=cause):
        pt.Model(MONTHLY, **options)


def test_a_doubtful_guess_at_the_births_is_said_aloud():
    assert_allclose(pt.Model(OAK.copy()).F, OAK.F)
    with pytest.warns(UserWarning, match="top row.*births=F"):
        harvest.harvested(HEATHER.copy(), 0.5, 5, "established")


def test_a_mask_is_a_list_of_stages():
    for stages in ([False, False, False, True, True], np.arange(5) > 2, [3, 4], OAK.stages[3:]):
        assert harvest.sustainable_rate(OAK, stages) == approx(0.195840, abs=5e-7)
    with pytest.raises(pt.ModelError, match="each of the 5 stages, and this has 2"):
        harvest.sustainable_rate(OAK, [True, False])


def test_an_established_harvest_spares_births_in_any_row():
    large = PLANT.sizes > 6
    assert harvest.sustainable_rate(PLANT, large, "established") == approx(0.061174, abs=5e-7)
    left = PLANT.F + PLANT.U * (1 - 0.05 * large)
    n = np.linalg.matrix_power(left, 500).sum(axis=1)
    taken = (PLANT @ n - left @ n).sum() / n.sum()
    assert harvest.yearly_yield(PLANT, 0.05, large, "established") == approx(taken)
    halved = harvest.harvested(HEATHER, 0.5, "Large", "established")
    assert halved[:, 5] == approx([50.1895, 0.0423, 0, 0.1, 0.1, 0.3])
    assert_allclose(halved.F, HEATHER.F)
    assert_allclose(harvest.harvested(HEATHER, 0.5, 5, "before").F[:, 5], HEATHER.F[:, 5] / 2)


@pytest.mark.parametrize("declare", [np.array, lambda A: pt.Model(A, births=WHALE.F)])
def test_a_growth_rate_that_belongs_to_the_barren_is_named(declare):
    A = WHALE.copy()
    A[2, 2] = 0.75
    breeders = np.linalg.eigvals(A[:3, :3]).real.max()
    assert f"at {breeders:.4f}" in pt.advice(declare(A))[0]
    assert "cannot reproduce" in repr(pt.analyze(declare(A)))
    with pytest.raises(pt.ModelError, match="0.9804 belongs to stages that cannot reproduce"):
        harvest.sustainable_rate(declare(A), 2)
    with pytest.warns(UserWarning, match="cannot reproduce"):
        harvest.harvested(declare(WHALE.copy()), 0.3, 2)
    immortal = WHALE.copy()
    immortal[3, 3] = 1  # λ can never fall below 1, though the whales can still be wiped out
    limit = harvest.sustainable_rate(WHALE[:3, :3], 2)
    assert harvest.sustainable_rate(declare(immortal), 2) == approx(limit)
    assert not any("cannot reproduce" in note for note in pt.advice(WHALE))


def test_age_at_maturity_counts_the_stages_that_it_is_told_to():
    turtles = datasets.loggerhead()
    waits = 1 / (1 - turtles.diagonal())
    assert life_history.age_at_maturity(turtles, mature="Adults") == approx(waits[:4].sum())
    assert life_history.age_at_maturity(turtles.U, turtles.F) == approx(waits[:3].sum())
    shuffled = reordered(turtles, [4, 2, 0, 3, 1])
    assert life_history.age_at_maturity(shuffled) == approx(waits[:3].sum())
    bird = pt.vital.from_life_table([0.5, 0.8], [1, np.inf], [0, 3])
    U, F = bird * [[0], [1]], bird * [[1], [0]]
    with pytest.warns(UserWarning, match="post-breeding census.*mature="):
        life_history.age_at_maturity(U, F)
    assert life_history.age_at_maturity(U, F, mature=[False, True]) == 1


@pytest.mark.parametrize("limits", [(0, 14), (-4, 14), (-4, 30)])
@pytest.mark.parametrize("trace", [0, 1e-9])
def test_a_life_starts_among_the_recruits_and_a_trace_of_fecundity_is_not_maturity(limits, trace):
    kernel = Kernel(
        lambda z: 0.8,
        lambda y, z: normal(y, 1.5 + 0.85 * z, 0.4),
        lambda z: 2 * (z > 6) + trace,
        lambda y: normal(y, 3, 0.4),
        limits,
        points=10 * (limits[1] - limits[0]),
    )
    assert life_history.age_at_maturity(kernel.U, kernel.F) == approx(3.82, abs=0.005)


def test_a_gradual_maturity_is_not_given_quietly():
    with pytest.warns(UserWarning, match="mature="):
        life_history.age_at_maturity(PLANT)


def flowering(z):
    return logistic(-9 + 1.5 * z)


def flowering_plant(fatal):
    return Kernel(
        lambda z: 0.8 * (1 - fatal * flowering(z)),
        lambda y, z: normal(y, 1.5 + 0.85 * z, 0.5),
        lambda z: flowering(z) * np.exp(0.3 * z),
        lambda y: normal(y, 2, 0.5),
        (-1, 14),
    )


@pytest.mark.parametrize("fatal", [True, False])
def test_the_age_at_first_flowering_is_that_of_simulated_plants(fatal):
    rng, ages = np.random.default_rng(1), []
    z = rng.normal(2, 0.5, 200_000)
    for age in range(60):
        flowers = rng.random(len(z)) < flowering(z)
        ages += [age] * flowers.sum()
        z = rng.normal(1.5 + 0.85 * z[~flowers & (rng.random(len(z)) < 0.8)], 0.5)
    kernel = flowering_plant(fatal)
    found = life_history.age_at_maturity(kernel, breeding=flowering(kernel.sizes), fatal=fatal)
    assert found == approx(np.mean(ages), abs=0.02)


def test_fatal_flowering_is_refused_without_its_probability():
    kernel = flowering_plant(True)
    for parts in ([kernel], [kernel.U, kernel.F]):
        with pytest.raises(pt.ModelError, match="breeding=.*fatal=True"):
            life_history.age_at_maturity(*parts)


@pytest.mark.parametrize(
    "options, says",
    [
        ({"breeding": flowering}, "kernel.sizes"),
        ({"breeding": [0, 1]}, "each of the 4 stages"),
        ({"breeding": [0, 0, np.nan, 0]}, "from 0 to 1"),
        ({"breeding": [0, 0, 0, 0]}, "nobody matures"),
        ({"breeding": [0, 0, 0.5, 0], "fatal": True}, "cannot be fatal"),
        ({"breeding": [0, 0, 1, 0], "mature": 2}, "either"),
        ({"fatal": True}, "goes with"),
    ],
)
def test_impossible_chances_of_breeding_are_refused(options, says):
    with pytest.raises(pt.ModelError, match=says):
        life_history.age_at_maturity(WHALE, **options)


def test_one_model_serves_for_its_two_parts():
    assert life_history.net_reproductive_rate(WHALE) == approx(2.01314, abs=5e-6)
    assert life_history.net_reproductive_rate(WHALE, WHALE.F) == approx(2.01314, abs=5e-6)
    assert life_history.life_expectancy(WHALE)[3] == approx(1 / (1 - 0.9804))
    U, F = (pt.Model(part, WHALE.stages) for part in (WHALE.U, WHALE.F))
    F = pt.Model(F[::-1, ::-1], F.stages[::-1])
    assert life_history.net_reproductive_rate(U, F) == approx(2.01314, abs=5e-6)


@pytest.mark.long
def test_a_mesh_coarser_than_growth_is_warned_of_with_a_cure_that_works():
    with pytest.warns(UserWarning, match="too coarse.*at least 1500 points"):
        slow = Kernel(
            lambda z: 0.98,
            lambda y, z: normal(y, z + 0.2, 0.1),
            lambda z: 0.5 * logistic((z - 20) / 2),
            lambda y: normal(y, 2, 0.5),
            (0, 150),
        )
    assert "too coarse" in pt.advice(slow)[0]
    assert pt.growth_rate(slow.remade(points=slow.points_needed)) == approx(1.012234, abs=5e-7)
    with pytest.warns(UserWarning, match="too coarse"):
        slow.convergence([100, 200])
    with pytest.warns(UserWarning, match="too coarse"):
        slow.remade(correct_eviction=False, points=200)
    with pytest.warns(UserWarning, match="at least 700 points"):
        PLANT.remade(recruit_size=lambda y: normal(y, 2.2, 0.02))
    with pytest.raises(pt.ModelError, match="is 0 at every mesh point.*limit is 4,000"):
        PLANT.remade(growth=lambda y, z: normal(y, 1.9 + 0.65 * z, 0.001))
    assert pt.advice(PLANT) == [] and len(PLANT.convergence([5, 100])) == 2


def test_a_narrow_density_at_sizes_that_nobody_has_is_no_cause_for_warning():
    def growth(y, z):
        return normal(y, np.where(z < -3, z, 1.9 + 0.65 * z), np.where(z < -3, 0.05, 0.9))

    assert PLANT.remade(growth=growth, limits=(-7, 14), points=150).points_needed == 0


def test_a_recruits_size_can_depend_on_its_mothers():
    kernel = Kernel(
        lambda z: logistic(z - 3),
        lambda y, z: normal(y, 2 + 0.6 * z, 0.4),
        lambda z: 0.1 * z,
        lambda y, z: normal(y, 1 + 0.4 * z, 0.3),
        (0, 9),
    )
    assert pt.growth_rate(kernel) == approx(1.04221, abs=5e-6)
    assert kernel.F.sum(axis=0) == approx(0.1 * kernel.sizes)
    with pytest.raises(pt.ModelError, match="growth must be a function of two sizes"):
        kernel.remade(growth=lambda y: 1)


def test_negative_values_are_ranked_by_size_and_can_be_read():
    before = [[0, 0.5, 2], [0.3, 0.3, 0.1], [0.05, 0.3, 0.85]]
    after = [[0, 0.6, 2.1], [0.31, 0.32, 0.11], [0.06, 0.31, 0.55]]
    parts = pt.simulation.contributions(after, before)
    assert plots.ranked_entries(parts, before).containers[0].datavalues[0] == approx(-0.157, 0.01)
    for log in (False, True):
        ax = plots.heat_map(parts, before, log=log)
        cells = ax.collections[0]
        for text in ax.texts:
            j, i = text.get_position()
            lightness = np.mean(cells.cmap(cells.norm(parts[i, j]))[:3])
            assert lightness < 0.55 if text.get_color() == "white" else lightness > 0.35
    signed = plots.surface(PLANT.U - PLANT.F, PLANT).images[0]
    assert signed.norm(0) == 0.5
    assert plots.trajectories([[1], [-2]], ["Change"]).get_ylim()[0] < -2


def test_plots_take_births_from_the_model():
    fertility = plots.elasticity_bars(HEATHER).containers[0].datavalues
    assert fertility == approx(pt.elasticity(HEATHER)[:2].sum(axis=0) * (np.arange(6) > 1))
    dashed = [p for p in plots.life_cycle(HEATHER).patches if p.get_linestyle() == "--"]
    assert len(dashed) == 8


@pytest.mark.parametrize("step", [None, "1 month", "5 years", "1 generation"])
def test_nothing_calls_another_step_a_year(step):
    model = pt.Model(MONTHLY, step=step)
    drawn = [plots.heat_map(model, model), plots.trajectories(pt.project(model, [1, 1], 3), model)]
    words = [repr(pt.analyze(model)), *pt.advice(pt.Model([[0, 2], [0.5, 0]], step=step))]
    words += [ax.get_xlabel() + ax.get_ylabel() for ax in drawn]
    for name in (
        "starting_numbers",
        "founder",
        "tangent",
        "short_run",
        "harvesting",
        "nests_or_sea",
    ):
        explorer = getattr(explorers, name)(model)
        sentence, pieces = explorer.result(explorer.start)
        words += [sentence, *pieces, *(slider.label for slider in explorer.sliders)]
    converted = r"5 years|which is [\d.,]+ % a year"
    assert "year" not in re.sub(converted, "", " ".join(words).lower())


def test_the_command_takes_a_step(tmp_path, capsys):
    (file := tmp_path / "mice.csv").write_text("0,1.2\n0.2,0.85\n")
    assert main(["analyze", str(file), "--step", "1 month"]) == 0
    assert "7.4 % a step (1 month), which is 134.4 % a year" in capsys.readouterr().out
    assert main(["analyze", str(file), "--json"]) == 0
    printed = capsys.readouterr().out
    assert json.loads(printed)["step"] is None and "year" not in printed


def test_the_command_ends_quietly_when_nobody_is_reading(tmp_path):
    (file := tmp_path / "mice.csv").write_text("0,1.2\n0.2,0.85\n")
    command = [sys.executable, "-m", "popteach", "analyze", file]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as child:
        child.stdout.close()
        assert child.stderr.read() == b""


def test_a_generation_is_timed_on_the_stages_that_breed():
    A = WHALE.copy()
    A[2, 2] = 0.75
    U, F = (A - WHALE.F)[:3, :3], WHALE.F[:3, :3]
    R0, rate = (F @ np.linalg.inv(np.eye(3) - U))[0, 0], np.linalg.eigvals(U + F).real.max()
    assert life_history.generation_time(A) == approx(np.log(R0) / np.log(rate))


def test_labels_from_pandas_are_heeded():
    table = pd.DataFrame(OAK.matrix, OAK.stages, OAK.stages)
    assert pt.growth_rate(table.iloc[:, ::-1]) == approx(1.089452, abs=5e-7)
    assert_allclose(pt.simulation.contributions(table, table.iloc[::-1, ::-1]), 0)
    large = pd.Series(np.arange(5) > 2, OAK.stages)[::-1]
    assert harvest.sustainable_rate(OAK, large) == approx(0.195840, abs=5e-7)
    assert_allclose(pt.project(OAK, 10 * large, 0), [[0, 0, 0, 10, 10]])


def test_what_could_be_misread_is_refused_or_warned_of():
    with pytest.raises(pt.ModelError, match="positions or a mask"):
        harvest.sustainable_rate(OAK, [0, 0, 0, 1, 1])
    with pytest.raises(pt.ModelError, match="No stage is chosen"):
        harvest.sustainable_rate(OAK, [False] * 5)
    with pytest.raises(pt.ModelError, match="step of 5 years and another of 1 month"):
        OAK + pt.Model(OAK, step="1 month")
    with pytest.warns(UserWarning, match="recruits fall outside"):
        PLANT.remade(limits=(3, 14))
    assert "No individual of any size" in pt.advice(PLANT.remade(fecundity=lambda z: z > 20))[0]


def test_a_stage_that_outgrows_all_the_parents_is_refused_in_words():
    U, F = [[0, 0, 0], [0.7, 0, 0], [0, 1, 4]], [[0, 0.5, 0], [0, 0, 0], [0, 0, 0]]
    with pytest.raises(pt.ModelError, match="above 1"):
        pt.life_history.age_at_maturity(U, F)

"""Runs, files and arrays, and the forms of their results."""

import inspect
import pickle
import re
from fractions import Fraction
from pathlib import Path

import numpy as np
import pandas
import pyerrors
import pytest
from conftest import program, untimed

import sigmamc
from sigmamc._values import as_text

POINT = {"size": (6, 10), "beta": 1.1, "steps": 600, "measure_every": 2}


@pytest.mark.parametrize(
    ("keywords", "flags"),
    [
        ({"L": 8, "beta": 0.1 + 0.2}, "-L 8 --beta 0.30000000000000004"),
        (
            {"size": np.array([4, 6, 5]), "beta": np.float32(0.5), "model": "potts3", "dim": None},
            "-L 4x6x5 --beta 0.5 --model potts3",
        ),
        (
            {"size": 8, "beta": 1, "couplings": (1, Fraction(-1, 5)), "measure": ["topology"]},
            "-L 8 --beta 1 --couplings 1,-1/5 --measure topology",
        ),
        (
            {"size": 6, "temperature": 1.5, "field": -0.1, "boundary": ("periodic", "open")},
            "-L 6 --temperature 1.5 --field -0.1 --boundary periodic,open",
        ),
        (
            {"size": 6, "beta": 1, "links": {(1, 0): -1}, "wavevector": (Fraction(1, 2), 0.0)},
            "-L 6 --beta 1 --links 1,0:-1 --wavevector 1/2,0",
        ),
        (
            {"size": 8.0, "beta": "1", "target_error": {"chi": "9%"}, "quiet": np.True_},
            "-L 8 --beta 1 --target-error chi=9%",
        ),
    ],
)
def test_a_seed_gives_the_bits_of_the_program(keywords, flags):
    result = sigmamc.run(**keywords, steps=5e2, seed=np.uint64(2**64 - 1))
    assert untimed(result) == untimed(program(f"run {flags} --steps 500 --seed {2**64 - 1} --json"))
    assert result["chi"].error == result.to_dict()["observables"]["chi"]["error"]


@pytest.mark.parametrize(
    "links", [{(1, 0): 1.0, (0, 1): 0.5}, [((1, 0), 1), ([0, 1], 0.5)], "1,0:1 0,1:0.5"]
)
def test_links_have_one_text(links):
    assert as_text("links", links) == "1,0:1 0,1:0.5"


@pytest.mark.parametrize(
    ("keywords", "words"),
    [
        ({"bta": 1}, "the nearest is 'beta'"),
        ({"bta": None}, "the nearest is 'beta'"),
        ({"beta": float("nan")}, "beta"),
        ({"beta": True}, "beta"),
        ({"beta": "1\0"}, "null"),
        ({"beta": 1, "L": 8}, "twice"),
        ({"beta": 1, "steps": 2.5}, "steps"),
        ({"beta": 1, "action": "standard", "couplings": (1, 0)}, "contradict"),
        ({}, "required"),
    ],
)
def test_bad_keywords_are_refused(keywords, words):
    with pytest.raises(ValueError, match=words):
        sigmamc.run(size=8, **keywords)


def test_keywords_override_an_input_file():
    Path("point.ini").write_text("size = 6\nbeta = 1\nsteps = 50\n")
    parameters = sigmamc.run("point.ini", beta=0.5).parameters
    assert (parameters["size"], parameters["beta"]) == ([6, 6], 0.5)


def test_warnings_and_notices_are_warnings_of_the_caller():
    with pytest.warns(sigmamc.SigmamcWarning) as caught:
        result = sigmamc.run(size=8, beta=1, model="xy", steps=20, seed=1)
    assert {warning.filename for warning in caught} == {__file__}
    assert "Symanzik" in str(caught[0].message)
    assert [str(warning.message) for warning in caught[1:]] == result.warnings != []
    assert result["chi"].warnings


def test_a_result_is_the_same_from_a_file_and_from_a_pickle():
    result = sigmamc.run(**POINT, seed=1, output=Path("a.h5"))
    program("export a.h5 -o a.npy")
    assert [path.name for path in sorted(Path().iterdir())] == ["a.h5", "a.npy"]
    for other in (sigmamc.load("a.h5"), pickle.loads(pickle.dumps(result))):
        assert dict(other) == dict(result)
        assert str(other) + "\n" == program("analyze a.h5")
        assert np.array_equal(other.history("xi"), result.history("xi"))
        assert np.array_equal(other.spins, np.load("a.npy"))
    assert result.spins.shape == (10, 6, 3)
    assert result.history("chi").mean() == pytest.approx(result["chi"].mean)
    assert "nothing" not in result
    with pytest.raises(KeyError, match="chi"):
        result.history("nothing")


def test_a_stopped_run_resumes_to_the_same_bits():
    with pytest.warns(sigmamc.SigmamcWarning, match="stopped early"):
        assert not sigmamc.run(**POINT, seed=1, output="a.h5", max_time=0).complete
    assert untimed(sigmamc.resume("a.h5")) == untimed(sigmamc.run(**POINT, seed=1))


def test_replicas_reach_pyerrors_and_pandas_as_the_program_exports_them():
    for seed in (9, 10):
        sigmamc.run(**POINT, seed=seed, output=f"{seed}.h5")
    result = pickle.loads(pickle.dumps(sigmamc.load("9.h5", "10.h5", discard=100)))
    assert untimed(result) == untimed(program("analyze 9.h5 10.h5 --discard 100 --json"))
    program("export 9.h5 10.h5 --discard 100 -o a.json.gz")
    program("export 9.h5 10.h5 --discard 100 -o a.csv")
    ours = result.to_pyerrors()
    for theirs in pyerrors.input.json.load_json("a.json.gz", verbose=False):
        assert (ours[theirs.tag] - theirs).is_zero(atol=1e-9)
    csv = pandas.read_csv("a.csv", index_col=["replica", "step"])
    pandas.testing.assert_series_equal(result.to_pandas(histories=True)["chi"], csv["chi"])
    assert result.to_pandas().loc["xi", "tau_int"] == result["xi"].tau_int


def test_arrays_are_analysed_as_the_program_analyses_text():
    noise = np.random.default_rng(1).normal(size=(3003, 2))
    data = np.asfortranarray(noise[3:] + noise[2:-1] + noise[1:-2] + noise[:-3])
    np.savetxt("a.txt", data, header="a b")
    expected = untimed(program("analyze a.txt --json --window 8 --discard 10%"))
    columns = {"a": data[:, 0], "b": list(data[:, 1])}
    frame = pandas.DataFrame(columns)
    for table in (columns, frame, frame.to_records(index=False), "a.txt"):
        assert untimed(sigmamc.analyze(table, window=8, discard="10%")) == expected
    estimate = sigmamc.analyze(frame["b"])
    assert estimate == sigmamc.analyze(data)["column2"]
    assert estimate.tau_int == pytest.approx(2, abs=4 * estimate.tau_int_error)
    assert sigmamc.analyze(data[:1000, 1], data[1000:, 1]).mean == pytest.approx(estimate.mean)
    assert sigmamc.analyze(frame).to_pyerrors()["b"].value == pytest.approx(estimate.mean)


@pytest.mark.parametrize(
    ("data", "words"),
    [
        ([1, np.nan], "index 1"),
        (np.ma.array([1, 2, 3], mask=[0, 0, 1]), "index 2"),
        ([], "no numbers"),
        ({}, "no numbers"),
        ([1j], "real"),
        (3.0, "shape"),
        (np.zeros((2, 2, 2)), "shape"),
        (np.zeros((2, 5000)), "a measurement is a row"),
        ({"a": [1, 2], "b": [1]}, "'b' has 1"),
        ({"a": ["x"]}, "'a' must hold real"),
    ],
)
def test_bad_arrays_are_refused(data, words):
    with pytest.raises(ValueError, match=words):
        sigmamc.analyze(data)


def test_html_shows_the_estimates_and_escapes_names():
    result = sigmamc.analyze({"<b>&": [1, 3, 2, 5]})
    page = result._repr_html_()
    assert str(result["<b>&"]) in page
    assert "&lt;b&gt;&amp;" in page
    assert "<b>" not in page


def test_help_lists_every_flag_and_every_public_name_is_described():
    flags = set(re.findall(r"^ +(?:-\w, )?--([\w-]+)", program("run --help"), re.M)) - {"help"}
    listed = set(re.findall(r"^(\w+) : ", sigmamc.run.__doc__, re.M))
    assert listed == {flag.replace("-", "_") for flag in flags}
    for public in (getattr(sigmamc, name) for name in sigmamc.__all__):
        members = [member for name, member in vars(public).items() if not name.startswith("_")]
        described = [m for m in members if inspect.isfunction(m) or isinstance(m, property)]
        assert all(item.__doc__ for item in (public, *described)), public
    assert program("--version").split() == ["sigmamc", sigmamc.__version__]


def chains_by_draws(chains, draws, rho, seed):
    """Stationary AR(1) chains of unit variance."""
    x = np.random.default_rng(seed).normal(size=(chains, draws))
    for t in range(1, draws):
        x[:, t] = rho * x[:, t - 1] + np.sqrt(1 - rho**2) * x[:, t]
    return x


def test_an_array_of_chains_is_divided_along_the_given_axis():
    x = chains_by_draws(40, 1000, 0.8, 1)
    found = sigmamc.analyze(x, chain_axis=0)
    assert found.error == pytest.approx(np.sqrt(1.8 / 0.2 / x.size), rel=0.15)
    assert found.error == sigmamc.analyze(*x).error == sigmamc.analyze(x.T, chain_axis=1).error
    assert found.error == sigmamc.analyze({"x": x}, chain_axis=0)["x"].error
    assert found.error == sigmamc.analyze(np.dstack([x.T, -x.T]), chain_axis=1)["column1"].error
    for data, axis in (x[0], 0), (x, 2), (x[:0], 0), ({"a": x, "b": x[1:]}, 0):
        with pytest.raises(ValueError, match="chain"):
            sigmamc.analyze(data, chain_axis=axis)


@pytest.mark.parametrize(
    ("chains", "draws", "rho"), [(3, 2000, 0.5), (7, 300, 0.9), (64, 400, 0.3), (1000, 20, 0.95)]
)
def test_chains_that_take_turns_give_a_warning(chains, draws, rho):
    with pytest.warns(UserWarning, match=f"{chains} chains take turns"):
        sigmamc.analyze(chains_by_draws(chains, draws, rho, 2).T.ravel())


def test_two_chains_that_take_turns_get_their_error():
    x = chains_by_draws(2, 20000, 0.8, 4).T.ravel()
    assert sigmamc.analyze(x).error == pytest.approx(np.sqrt(1.8 / 0.2 / x.size), rel=0.15)


@pytest.mark.parametrize("rho", [-0.9, 0, 0.5, 0.99])
def test_single_chains_are_not_taken_for_several(rho, recwarn):
    for x in chains_by_draws(30, 2000, rho, 3):
        for values in x, np.exp(3 * x), x > 2:
            sigmamc.analyze(values)
    assert not any("take turns" in str(item.message) for item in recwarn)

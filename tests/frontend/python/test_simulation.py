"""Samples, and steering by hand."""

import copy
import pickle

import numpy as np
import pytest

import sigmamc


def make(**keywords):
    usual = {"size": (12, 20), "model": "xy", "action": "standard", "beta": 0.9, "seed": 1}
    return sigmamc.Simulation(**usual | keywords)


def test_samples_are_decorrelated_and_in_equilibrium():
    sim = make()
    batch = sim.sample(1500)
    assert (batch.shape, batch.dtype) == ((1500, 20, 12, 2), np.float32)
    assert np.array_equal(batch[-1], sim.spins)
    links = sum((batch * np.roll(batch, 1, axis)).sum(-1).mean((1, 2)) for axis in (1, 2)) / 2
    found, expected = sigmamc.analyze(links), make(seed=2).run()["E1"]
    assert found.tau_int < 0.7
    assert abs(found.mean - expected.mean) < 4.5 * np.hypot(found.error, expected.error)
    sim.spins = batch[7]
    assert sim.measure()["E1"] == pytest.approx(links[7], abs=1e-6)


def test_samples_and_steps_are_the_chain_of_a_run():
    stepped = make()
    stepped.thermalise()
    stepped.step(10)
    stepped.step()
    stepped.step()
    assert np.array_equal(make().sample(4, every=3)[-1], stepped.spins)
    assert np.array_equal(make(steps=12).run().spins, stepped.spins)


@pytest.mark.parametrize(
    ("size", "shape"), [(5, (5, 5, 2)), ((5,), (5, 2)), ([3, 4, 5, 6], (6, 5, 4, 3, 2))]
)
def test_the_last_side_is_the_first_axis(size, shape):
    assert make(size=size).spins.shape == shape


@pytest.mark.parametrize("dtype", [np.int8, ">f8", np.float16, np.longdouble, object])
@pytest.mark.parametrize(("model", "values"), [("ising", [-1, 1]), ("potts3", [0, 1, 2])])
def test_spins_of_any_type_and_order_are_copied(model, values, dtype):
    sim = make(size=(3, 4, 5), model=model)
    spins = np.random.default_rng(1).choice(values, (3, 4, 5)).astype(dtype).T[::-1]
    sim.spins = spins
    sim.spins[...] = 7
    assert np.array_equal(sim.spins, spins[..., None])


@pytest.mark.parametrize(
    ("model", "spins", "words"),
    [
        ("xy", np.ones((12, 20, 2)), "shape"),
        ("xy", np.ones((20, 12)), "shape"),
        ("xy", np.full((20, 12, 2), np.nan), "NaN"),
        ("xy", np.full((20, 12, 2), 1e300), "infinite"),
        ("xy", np.ones((20, 12, 2)), "length 1.41"),
        ("ising", np.ones((20, 12), complex), "real"),
        ("potts3", np.full((20, 12), 3), "colour"),
    ],
)
def test_bad_spins_change_nothing(model, spins, words):
    sim = make(model=model)
    before = sim.spins
    with pytest.raises(ValueError, match=words):
        sim.spins = spins
    assert np.array_equal(sim.spins, before)


@pytest.mark.parametrize("count", [-1, 1.5, 2**64, float("nan"), "3", None, True])
def test_bad_counts_are_refused(count):
    with pytest.raises(ValueError, match="whole number"):
        make().step(count)


def test_a_batch_too_large_is_refused_before_any_step():
    sim = make()
    before = sim.spins
    with pytest.raises(ValueError, match="memory"):
        sim.sample(10**12)
    assert np.array_equal(sim.spins, before)


def test_a_new_beta_begins_a_new_result():
    sim = make(steps=300)
    old = sim.run()
    sim.beta = 0.25
    new = sim.run()
    assert (sim.beta, sim.temperature, sim.field, new.parameters["beta"]) == (0.25, 4, 0, 0.25)
    assert len(new.history("E1")) == len(old.history("E1")) == 300
    assert new.history("E1").max() < old.history("E1").min()


def test_temperature_and_field_can_change():
    sim = make()
    sim.temperature, sim.field = 2, 0.25
    assert (sim.beta, sim.temperature, sim.field) == (0.5, 2, 0.25)


def test_a_run_file_is_not_steered_and_is_free_after_closing():
    with make(steps=20, output="a.h5") as sim:
        sim.run()
        with pytest.raises(ValueError, match="unbroken"):
            sim.beta = 1
    with pytest.raises(ValueError, match="closed"):
        sim.step()
    assert len(sigmamc.resume("a.h5", steps=30).history("chi")) == 30


@pytest.mark.parametrize("duplicate", [pickle.dumps, copy.copy, copy.deepcopy])
def test_a_simulation_is_not_duplicated(duplicate):
    with pytest.raises(TypeError, match="simulation cannot"):
        duplicate(make())


@pytest.mark.parametrize(
    "wavevector", [np.array([[0.5, 0], [0, 0.5]]), ["1/2,0", "0,1/2"], [(0.5, 0), (0, 0.5)]]
)
@pytest.mark.filterwarnings("ignore::sigmamc.SigmamcWarning")
def test_several_wavevectors(wavevector):
    point = {"size": 4, "beta": 0.5, "steps": 50, "therm": 5, "seed": 1}
    found = sigmamc.run(wavevector=wavevector, **point)
    assert found["chi"].mean == sigmamc.run(wavevector="1/2,0 0,1/2", **point)["chi"].mean
    assert found["chi"].mean != sigmamc.run(wavevector="1/2,0", **point)["chi"].mean

"""What a user adds to a run file outlasts every save."""

from pathlib import Path

import h5py
import numpy as np
import pytest
from conftest import result, sigmamc

RUN = "run -L 8 --beta 1.2 --seed 5"
OWNERS = "/", "parameters", "state", "state/spins", "measurements", "measurements/chi", "results"


def add_and_resume(add):
    sigmamc(f"{RUN} --steps 100 -o a.h5")
    with h5py.File("a.h5", "r+") as run:
        add(run)
    sigmamc("resume a.h5 --steps 150")
    assert result("resume a.h5 --steps 200") == result(f"{RUN} --steps 200")
    return h5py.File("a.h5")


def test_attributes_stay_on_every_object():
    values = {
        "note": "größer",
        "tile": 3,
        "words": ["a", "bc"],
        "large": np.arange(5000.0),
        "none": h5py.Empty("f"),
        "flag": True,
    }

    def add(run):
        run.create_group("mine")["data"] = [1]
        for owner in *OWNERS, "mine", "mine/data":
            run[owner].attrs.update(values)

    with add_and_resume(add) as run:
        for owner in *OWNERS, "mine", "mine/data":
            for name, value in values.items():
                assert np.array_equal(run[owner].attrs[name], value)


def test_objects_and_links_stay():
    with h5py.File("other.h5", "w") as other:
        other["x"] = [7, 8]

    def add(run):
        run.create_dataset("measurements/μ", data=np.arange(1000), compression="lzf")
        run["fits/deep/names"] = ["one", "two"]
        run["fits/loop"] = run["fits"]
        run["type"] = np.dtype([("a", "i4"), ("b", "f8")])
        run.create_dataset("typed", (2,), dtype=run["type"])
        run["alias"] = run["measurements"]
        run["chi"] = run["measurements/chi"]
        run["soft"] = h5py.SoftLink("/measurements/E1")
        run["dangling"] = h5py.SoftLink("/nowhere")
        run["outside"] = h5py.ExternalLink("other.h5", "/x")
        layout = h5py.VirtualLayout((2,), "i8")
        layout[:] = h5py.VirtualSource("other.h5", "x", (2,))
        run.create_virtual_dataset("virtual", layout)

    with add_and_resume(add) as run:
        assert (run["measurements/μ"][:] == np.arange(1000)).all()
        assert list(run["fits/loop/loop/deep/names"]) == [b"one", b"two"]
        assert run["typed"].dtype == run["type"].dtype
        assert len(run["alias/chi"]) == len(run["chi"]) == len(run["soft"]) == 200
        assert run.get("dangling", getlink=True).path == "/nowhere"
        assert list(run["outside"]) == list(run["virtual"]) == [7, 8]


def test_references_lead_to_the_same_objects():
    def add(run):
        chi = run["measurements/chi"]
        run["step"] = np.arange(100)
        run["step"].make_scale("step")
        chi.dims[0].attach_scale(run["step"])
        run.attrs["part"] = chi.regionref[3:9]
        run.create_dataset("index", (2,), dtype=h5py.ref_dtype)[0] = chi.ref

    with add_and_resume(add) as run:
        chi = run["measurements/chi"]
        assert chi.dims[0]["step"] == run["step"]
        assert run[run["step"].attrs["REFERENCE_LIST"][0][0]] == chi
        assert (chi[run.attrs["part"]] == chi[3:9]).all()
        assert run[run["index"][0]] == chi
        assert not run["index"][1]


def test_a_dropped_target_and_an_overwritten_file_leave_nothing_behind():
    sigmamc(f"{RUN} --target-error chi=50% -o a.h5")
    steps = result("analyze a.h5")["measurements"] + 10
    sigmamc(f"resume a.h5 --steps {steps}")
    assert result("analyze a.h5")["parameters"]["target_error"] is None
    with h5py.File("a.h5", "r+") as run:
        run["notes"] = [1]
    sigmamc(f"{RUN} --steps 10 -o a.h5 --force")
    with h5py.File("a.h5") as run:
        assert "notes" not in run


TEXT = h5py.string_dtype()


def test_single_values_of_variable_length_stay():
    def add(run):
        run["note"] = "hello"
        run["measurements/note"] = b""
        run["record"] = np.array((1, "x"), dtype=[("a", "i4"), ("b", TEXT)])
        run["nothing"] = h5py.Empty(TEXT)
        run.create_dataset("list", (), dtype=h5py.vlen_dtype("i4"))[()] = np.array([1, 2], "i4")

    with add_and_resume(add) as run:
        assert run["note"][()] == b"hello"
        assert run["measurements/note"][()] == b""
        assert run["record"]["b"] == b"x"
        assert run["nothing"].shape is None
        assert list(run["list"][()]) == [1, 2]


@pytest.mark.parametrize(
    ("libver", "options", "cause"),
    [
        (None, {"data": ["a"] * 50, "dtype": TEXT, "compression": "lzf"}, "'lzf'"),
        (None, {"data": ["a"] * 11000, "dtype": TEXT, "compression": "lzf"}, "'lzf'"),
        (None, {"shape": (3,), "dtype": TEXT, "fillvalue": "a"}, "fill value"),
        ("latest", {"data": np.arange(50), "compression": "gzip"}, "newer format"),
        ("latest", {"data": [True]}, "newer format"),
    ],
)
def test_what_cannot_be_kept_is_refused_before_any_step(libver, options, cause):
    sigmamc(f"{RUN} --steps 1e9 --measure-every 1e6 --max-time 0 -o a.h5", status=75)
    with h5py.File("a.h5", "r+", libver=libver) as run:
        run.create_dataset("mine", **options)
    before = Path("a.h5").read_bytes()
    if libver and h5py.version.hdf5_version_tuple < (2,):
        pytest.skip("this h5py writes no format that is newer")
    # Were steps made first, the test would reach its time limit.
    message = sigmamc("resume a.h5 --checkpoint-every 1000", status=1).stderr
    assert "/mine" in message
    assert cause in message
    assert Path("a.h5").read_bytes() == before

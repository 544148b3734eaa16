"""The Binder ratios of the Ising model cross at its critical point. Writes binder.png."""

import tempfile

import matplotlib.pyplot as plt
import numpy as np

import sigmamc

ISING = {"model": "ising", "action": "standard", "seed": 1}
CRITICAL = np.log(1 + np.sqrt(2)) / 2

with tempfile.TemporaryDirectory() as directory:
    plan = {"size": [8, 16, 32], "beta": "0.40:0.48:0.01", "steps": 20000}
    points = sigmamc.scan(ISING | plan, directory)
spins = sigmamc.Simulation(size=128, beta=CRITICAL, **ISING).sample(1, every=1)[0]

figure, (curves, picture) = plt.subplots(1, 2, figsize=(9, 4), constrained_layout=True)
for side in np.unique(points["L"]):
    beta, ratio, error = (
        points[x][points["L"] == side] for x in ("beta", "binder", "binder_error")
    )
    curves.errorbar(beta, ratio, error, marker=".", label=f"L = {side}")
curves.axvline(CRITICAL, color="grey", linestyle=":")
curves.set(xlabel=r"$\beta$", ylabel="Binder ratio")
curves.legend()
picture.imshow(spins[..., 0], cmap="binary", origin="lower")
picture.set(title="L = 128 at the critical point", xlabel="x", ylabel="y")
figure.savefig("binder.png", dpi=150)

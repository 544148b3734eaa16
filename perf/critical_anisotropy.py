"""Whether `sigmamc critical` warns when a weak link keeps the sizes out of the scaling regime.

Usage: critical_anisotropy.py SIGMAMC DIRECTORY [FIRST_SEED [STUDIES]]

Each seed draws a square Ising model with J_y/J_x from 0.01 to 1, sizes, boundaries and a run
length. The runs stay in the directory, so a second call only analyses them.
"""

import json
import math
import random
import subprocess
import sys
from pathlib import Path

SIZES = (
    (4, 8, 16),
    (6, 12, 24),
    (8, 12, 16),
    (8, 16, 32),
    (6, 8, 12, 16, 24),
    (12, 18, 27),
    (12, 24, 48),
    (4, 8, 16, 32),
)


def exact_beta(ratio: float) -> float:
    """Solves sinh(2 beta) sinh(2 ratio beta) = 1."""
    low, high = 0.0, 10.0
    for _ in range(60):
        beta = (low + high) / 2
        ordered = math.sinh(2 * beta) * math.sinh(2 * ratio * beta) > 1
        low, high = (low, beta) if ordered else (beta, high)
    return beta


def plan(seed: int) -> tuple[str, float, str]:
    draw = random.Random(seed)
    ratio = float(f"{0.01 ** draw.random():.3g}")
    sizes, steps = draw.choice(SIZES), draw.choice((4000, 10000, 30000))
    boundary = draw.choice(("periodic", "periodic", "periodic", "open"))
    betas = [f"{exact_beta(ratio) * (1 + 0.07 * i):.4g}" for i in range(-2, 4)]
    text = (
        f"seed = {seed}\nmodel = ising\nlinks = 1,0:1 0,1:{ratio}\nboundary = {boundary}\n"
        f"size = {', '.join(map(str, sizes))}\nbeta = {', '.join(betas)}\nsteps = {steps}\n"
    )
    return text, ratio, f"{ratio:<8}{boundary:10}{sizes!s:20}{steps:<7}"


def main(program: str, home: str, first_seed: str = "1000", studies: str = "100") -> None:
    Path(home).mkdir(parents=True, exist_ok=True)
    worst: dict[str, list[float]] = {"no answer": [], "warned": [], "not warned": []}
    for seed in range(int(first_seed), int(first_seed) + int(studies)):
        text, ratio, title = plan(seed)
        file, runs = Path(home, f"{seed}.ini"), Path(home, str(seed))
        file.write_text(text)
        subprocess.run([program, "scan", file, "-o", runs], capture_output=True, check=True)
        done = subprocess.run(
            [program, "critical", runs, "--json"], capture_output=True, check=True
        )
        [model] = json.loads(done.stdout)["models"]
        truths = {"beta_c": exact_beta(ratio), "nu": 1, "eta": 1 / 4}
        answered = model["verdict"] == "continuous"
        pulls = [(model[k]["mean"] - x) / model[k]["error"] for k, x in truths.items() if answered]
        kind = "no answer" if not answered else "warned" if model["warnings"] else "not warned"
        worst[kind].append(max(map(abs, pulls), default=0))
        print(f"{seed:<6}{title}{kind:11}", *(f"{pull:6.1f}" for pull in pulls), flush=True)
    for kind, found in worst.items():
        print(
            f"{kind}: {len(found)} studies, {sum(pull > 4 for pull in found)} of them over four "
            f"errors off; the worst is {max(found, default=0):.1f}"
        )


if __name__ == "__main__":
    main(*sys.argv[1:])

"""What undefined points cost: each solver on a footing with a normal cohesion, over the same with it truncated."""

import time
from functools import partial

import georel as gr
from measure import print_table

SOLVERS = {
    "form": gr.form,
    "sorm": gr.sorm,
    "design_points": gr.design_points,
    "response_surface": gr.response_surface,
    "monte_carlo": partial(gr.monte_carlo, samples=500_000, seed=1, progress=False),
    "importance_sampling": partial(gr.importance_sampling, seed=1),
    "subset_simulation": partial(gr.subset_simulation, seed=1),
    "analyze": partial(gr.analyze, seed=1),
}
CASES = {"0.04 % undefined": (0.3, 1800), "1.3 % undefined, nearer than failure": (0.45, 1500)}
TARGET = 3
ROUNDS = 3


def margin(c, phi, Q):
    soil = {"depth": 1, "cohesion": c, "friction_angle": phi, "unit_weight": 18}
    return gr.bearing_terms("vesic", width=2, shape="square", **soil).resistance - Q


def processor_time(solve, problem):
    start = time.process_time()
    solve(problem)
    return time.process_time() - start


def cost_ratio(solve, cov, load, **options):
    cohesion, others = gr.Normal(10, cov=cov), {"phi": gr.Normal(30, cov=0.1), "Q": gr.Gumbel(load, cov=0.15)}
    whole = gr.Problem(margin, {"c": cohesion} | others, undefined="fail", **options)
    truncated = gr.Problem(margin, {"c": cohesion.truncated(0)} | others, **options)
    turns = [(processor_time(solve, whole), processor_time(solve, truncated)) for _ in range(ROUNDS)]
    with_undefined, without = map(min, zip(*turns, strict=True))
    return round(with_undefined / without, 1)


def main():
    rows = [[name, *(cost_ratio(solve, *case) for case in CASES.values())] for name, solve in SOLVERS.items()]
    for name in ("form", "sorm"):
        ratios = (cost_ratio(SOLVERS[name], *case, vectorized=False) for case in CASES.values())
        rows.append([f"{name}, one point at a time", *ratios])
    print_table([f"Processor time over that with truncation (target: at most {TARGET})", *CASES], rows)


if __name__ == "__main__":
    main()

"""The cost of one sample of notebook 01's pile, beside one OpenSeesPy solve."""

import ctypes
import importlib.util
from pathlib import Path

import numpy as np

import georel as gr
from measure import optional, peak_megabytes, print_table, race

D, SAMPLES, SOLVES = 0.3, 500_000, 2000
MEANS = {"E": 2.417e7, "A": np.pi * D**2 / 4, "fs1": 34.32, "fs2": 79.43, "qp": 4707}
CLAY, SAND, TOE = gr.api_clay(0.7), gr.api_sand(), gr.api_toe()


def pile(E, A, fs1, fs2, qp):
    layers = [
        gr.ShaftLayer(10, friction=fs1, curve=CLAY),
        gr.ShaftLayer(14, friction=fs2, curve=SAND),
    ]
    return gr.AxialPile(diameter=D, modulus=E, area=A, toe_resistance=qp, layers=layers)


def simulate():
    covs = (0.06, 0.05, 0.2, 0.2, 0.2)
    variables = {name: gr.Lognormal(mean, cov=cov) for (name, mean), cov in zip(MEANS.items(), covs, strict=True)}
    problem = gr.Problem(lambda P, **x: pile(**x).load_at(0.0254) - P, variables | {"P": gr.Gumbel(850, cov=0.15)})
    return gr.monte_carlo(problem, samples=SAMPLES, seed=1, progress=False).pf


def load_opensees():
    if linux := importlib.util.find_spec("openseespylinux"):  # its wheel does not find its own libraries
        for name in ("libquadmath", "libgfortran", "libblas", "liblapack"):
            for library in (Path(linux.origin).parent / "lib").glob(f"{name}*"):
                ctypes.CDLL(str(library), ctypes.RTLD_GLOBAL)
    return optional("openseespy.opensees")


def opensees_settlement(ops, load=850.0, elements=24):
    """Truss elements, with a spring at each node for each half element beside it; one load step."""
    ops.wipe()
    ops.model("basic", "-ndm", 1, "-ndf", 1)
    ops.uniaxialMaterial("Elastic", 1, MEANS["E"])
    step, springs = 24 / elements, [(elements + 1, TOE, MEANS["qp"] * MEANS["A"])]
    for i in range(elements + 1):
        ops.node(i + 1, i * step)
        ops.node(1001 + i, i * step)
        ops.fix(1001 + i, 1)
        if i:
            ops.element("Truss", i, i, i + 1, MEANS["A"], 1)
        for curve, friction, top, bottom in [(CLAY, MEANS["fs1"], 0, 10), (SAND, MEANS["fs2"], 10, 24)]:
            if (length := min((i + 0.5) * step, bottom) - max((i - 0.5) * step, top)) > 0:
                springs.append((i + 1, curve, friction * np.pi * D * length))
    for tag, (node, curve, peak) in enumerate(springs, start=2000):
        z, t = [0, *(m * curve.unit(D) for m in curve.movements), 1], [0, *(peak * r for r in curve.ratios)]
        ops.uniaxialMaterial("ElasticMultiLinear", tag, 0.0, "-strain", *z, "-stress", *t, t[-1])
        ops.element("zeroLength", tag, 1000 + node, node, "-mat", tag, "-dir", 1)
    ops.timeSeries("Linear", 1)
    ops.pattern("Plain", 1, 1)
    ops.load(1, load)
    ops.system("BandGeneral")
    ops.numberer("Plain")
    ops.constraints("Plain")
    ops.test("NormDispIncr", 1e-9, 50)
    ops.algorithm("Newton")
    ops.integrator("LoadControl", 1.0)
    ops.analysis("Static")
    assert ops.analyze(1) == 0
    return ops.nodeDisp(1, 1)


def main():
    jobs, counts = {"georel": simulate}, {"georel": SAMPLES}
    settlements = {"georel": pile(**MEANS).settlement(850)}
    for elements in (24, 48) if (ops := load_opensees()) else ():
        name = f"OpenSeesPy, {elements} elements"
        jobs[name] = lambda n=elements: [opensees_settlement(ops, elements=n) for _ in range(SOLVES)]
        counts[name], settlements[name] = SOLVES, opensees_settlement(ops, elements=elements)
    each = {name: time / counts[name] for name, (time, _) in race(jobs, 4).items()}
    rows = [[name, 1e6 * time, time / each["georel"], 1000 * settlements[name]] for name, time in each.items()]
    print_table(["Program", "Time a pile (µs)", "Over georel's", "Settlement at 850 kN (mm)"], rows)
    print(f"\nPeak memory of the simulation: {peak_megabytes(simulate):.0f} MB")

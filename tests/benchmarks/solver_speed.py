"""The four-variable pile of notebook 02, beside OpenTURNS and Pystra."""

import numpy as np
import pandas as pd
from scipy.optimize import brentq

import georel as gr
from measure import optional, peak_megabytes, print_table, race

ot, pystra = optional("openturns"), optional("pystra")
SOILS = {"clay": [(1.312, 0.418), (1.035, 0.157)], "sand": [(1.02, 0.204), (1.17, 0.29)]}
SPANS = {
    "under 200 m": ("Lognormal", 1.2, 0.205),
    "200-300 m": ("Uniform", 1.25, 0.1),
    "300-1500 m": ("Uniform", 1.2, 0.08),
}
CELLS = pd.concat(pd.read_csv(gr.data_path(f"published/kim_park_lee_kwak_2013/table_{n}.csv")) for n in (5, 6, 7, 8))
GROUPS = [(soil, span, rows) for (soil, span), rows in CELLS.groupby(["soil", "span"])]


def pile(safety_factor=1.85, soil="clay", span="under 200 m", base_ratio=1.0, live_ratio=0.25):
    """Each variable's family, mean and COV."""
    shaft = safety_factor * (1 + live_ratio) / (1 + base_ratio)
    (base_bias, base_cov), (shaft_bias, shaft_cov) = SOILS[soil]
    family, live_bias, live_cov = SPANS[span]
    return {
        "base": ("Lognormal", shaft * base_ratio * base_bias, base_cov),
        "shaft": ("Lognormal", shaft * shaft_bias, shaft_cov),
        "dead": ("Normal", 1.05, 0.1),
        "live": (family, max(live_ratio, 1e-6) * live_bias, live_cov),
    }


def margin(base, shaft, dead, live):
    return base + shaft - dead - live


def georel_problem(case):
    return gr.Problem(margin, {name: getattr(gr, family)(mean, cov=cov) for name, (family, mean, cov) in case.items()})


def openturns_event(case):
    makers = {
        "Normal": ot.Normal,
        "Lognormal": lambda mean, std: ot.LogNormalMuSigma(mean, std).getDistribution(),
        "Uniform": lambda mean, std: ot.Uniform(mean - 3**0.5 * std, mean + 3**0.5 * std),
    }
    joint = ot.JointDistribution([makers[family](mean, mean * cov) for family, mean, cov in case.values()])
    g = ot.SymbolicFunction(list(case), ["base + shaft - dead - live"])
    return ot.ThresholdEvent(ot.CompositeRandomVector(g, ot.RandomVector(joint)), ot.LessOrEqual(), 0), joint.getMean()


def openturns_form(case):
    event, means = openturns_event(case)
    solver = ot.AbdoRackwitz()
    solver.setStartingPoint(means)
    analysis = ot.FORM(solver, event)
    analysis.run()
    return analysis.getResult().getGeneralisedReliabilityIndex()


def openturns_simulation(samples):
    analysis = ot.ProbabilitySimulationAlgorithm(openturns_event(pile())[0], ot.MonteCarloExperiment())
    analysis.setBlockSize(10_000)
    analysis.setMaximumOuterSampling(samples // 10_000)
    analysis.setMaximumCoefficientOfVariation(0)
    analysis.run()
    return analysis.getResult().getProbabilityEstimate()


def pystra_form(case):
    model = pystra.StochasticModel()
    for name, (family, mean, cov) in case.items():
        model.add_variable(getattr(pystra, family)(name, mean, mean * cov))
    return pystra.FORM(model, pystra.LimitState(margin)).run().beta


def georel_table():
    found = []
    for soil, span, rows in GROUPS:
        base, shaft = (gr.Lognormal(mean, cov=cov) for mean, cov in SOILS[soil])
        family, mean, cov = SPANS[span]
        resistances = {"base": gr.Resistance(base, share=rows.base_ratio), "shaft": gr.Resistance(shaft)}
        live = gr.Load(getattr(gr, family)(mean, cov=cov), share=rows.live_ratio)
        loads = {"dead": gr.Load(gr.Normal(1.05, cov=0.1)), "live": live}
        found.extend(gr.calibrate(resistances, loads, rows.target_beta).safety_factor)
    return float(np.mean(found))


def table_by_root_search(form):
    def miss(safety_factor, row):
        return form(pile(safety_factor, row.soil, row.span, row.base_ratio, row.live_ratio)) - row.target_beta

    return float(np.mean([brentq(miss, 1.3, 3, args=(row,), xtol=1e-4) for row in CELLS.itertuples()]))


def bare_loop(samples, block=20_000):
    rng, failures = np.random.default_rng(1), 0
    base, shaft, dead, live = georel_problem(pile()).variables.values()
    for _ in range(samples // block):
        u = rng.standard_normal((4, block))
        b, s, q = (np.exp(x.log_mean + x.log_std * row) for x, row in zip((base, shaft, live), u, strict=False))
        failures += np.count_nonzero(b + s - (dead.mean + dead.std * u[3]) - q <= 0)
    return failures / samples


def simulate(samples):
    return gr.monte_carlo(georel_problem(pile()), samples=samples, seed=1, progress=False).pf


def main():
    peers = {
        name: form
        for name, form, there in [("OpenTURNS", openturns_form, ot), ("Pystra", pystra_form, pystra)]
        if there
    }
    forms = {"georel": lambda case: gr.form(georel_problem(case)).beta, **peers}
    tables = {"georel": georel_table} | {n: lambda f=f: table_by_root_search(f) for n, f in peers.items()}
    samplers = {"georel": simulate, "bare NumPy": bare_loop} | ({"OpenTURNS": openturns_simulation} if ot else {})
    races = {
        "One FORM solve (β)": race({name: lambda f=f: f(pile()) for name, f in forms.items()}, 200),
        "108 calibrations (mean FS)": race(tables, 5),
        "10 million samples (pf)": race({name: lambda f=f: f(10_000_000) for name, f in samplers.items()}, 5),
    }
    rows = [
        [job, name, 1000 * time, time / found["georel"][0], float(answer)]
        for job, found in races.items()
        for name, (time, answer) in found.items()
    ]
    print_table(["Job", "Program", "Time (ms)", "Over georel's", "Answer"], rows)
    jobs = {f"{n:.0e}": lambda n=n: simulate(n) for n in (10**7, 10**8)}
    rows = [[name, time, peak_megabytes(jobs[name])] for name, (time, _) in race(jobs, 2).items()]
    print_table(["Samples", "Time (s)", "Peak memory (MB)"], rows)

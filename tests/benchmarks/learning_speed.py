"""`active_learning` beside that of OpenTURNS 1.28, on models that cost nothing, so only the methods are timed."""

import multiprocessing
import time

import numpy as np
from threadpoolctl import threadpool_limits

import georel as gr
from learning_problems import DEVELOPMENT
from limit_states import standard
from measure import optional, print_table

ot, experimental = optional("openturns"), optional("openturns.experimental")
LIMIT = 60  # seconds of processor time for OpenTURNS on one problem


def four_branches(x):
    along, across = np.abs(x[0] + x[1]) / 2**0.5, np.abs(x[0] - x[1])
    return np.minimum(3 + 0.1 * across**2 - along, 7 / 2**0.5 - across)


def one_mechanism(m1, m2, m3, m4, H, V):
    return m1 + 2 * m2 + 2 * m3 + m4 - 5 * H - 5 * V


FRAME = {f"m{i}": gr.Lognormal(120, std=12) for i in range(1, 5)}
PROBLEMS = {
    "Four branches": standard(2, four_branches),
    "RP53": DEVELOPMENT["wavy"][0],
    "RP8": gr.Problem(one_mechanism, FRAME | {"H": gr.Lognormal(50, std=10), "V": gr.Lognormal(40, std=8)}),
}


def with_georel(problem):
    result = gr.active_learning(problem, progress=False)
    return result.pf, result.calls


def with_openturns(problem, sampler, pf):
    """Matérn 5/2 and the U criterion in standard normal space. Monte Carlo gets the samples for a COV of 5 %."""
    ot.TBB.Disable()
    ot.Log.Show(ot.Log.NONE)
    size = len(problem.names)
    g = ot.PythonFunction(size, 1, func_sample=lambda u: problem.evaluate(problem.to_physical(np.array(u)))[:, None])
    event = ot.ThresholdEvent(ot.CompositeRandomVector(g, ot.RandomVector(ot.Normal(size))), ot.Less(), 0)
    start = ot.LHSExperiment(ot.JointDistribution([ot.Uniform(-5, 5)] * size), 10 + 2 * size).generate()
    kernel, trend = ot.MaternModel([3.0] * size, 2.5), ot.ConstantBasisFactory(size).build()
    fitter = ot.GaussianProcessFitter(start, g(start), kernel, trend)
    if sampler == "Monte Carlo":
        simulation = ot.ProbabilitySimulationAlgorithm(event, ot.MonteCarloExperiment())
        blocks = int(400 / pf / 1000) + 1
    else:
        simulation, blocks = ot.SubsetSampling(event), 10
    criterion = experimental.ActiveLearningUFunction(0.0, 2.0)  # stop when every sample is 2 σ from g = 0
    study = experimental.ActiveLearningReliabilityAlgorithm(fitter, simulation, criterion)
    study.setConvergenceCriterion(study.ACTIVE_LEARNING)
    for algorithm in (simulation, study):
        algorithm.setBlockSize(1000)
        algorithm.setMaximumOuterSampling(blocks)
        algorithm.setMaximumCoefficientOfVariation(0)
    study.setMaximumIterations(300 - len(start))
    study.run()
    return study.getResult().getProbabilityEstimate(), len(study.getInputDoE())


def timed(job, *arguments):
    wall, processor = time.perf_counter(), time.process_time()
    with threadpool_limits(1):
        answer = job(*arguments)
    return time.perf_counter() - wall, time.process_time() - processor, *answer


def within_limit(*arguments):
    """As `timed`, in a process that the system ends at the limit. OpenTURNS cannot be interrupted from Python."""
    import resource

    def work():
        resource.setrlimit(resource.RLIMIT_CPU, (LIMIT, LIMIT))
        answers.put(timed(*arguments))

    context = multiprocessing.get_context("fork")
    answers, worker, start = context.SimpleQueue(), context.Process(target=work), time.perf_counter()
    worker.start()
    worker.join()
    if worker.exitcode > 0:
        raise RuntimeError("OpenTURNS stopped with the error above.")
    return (time.perf_counter() - start, float(LIMIT), None, None) if answers.empty() else answers.get()


def main():
    with_georel(standard(1, lambda x: 3 - x[0]))  # imports are not timed, for either program
    rows = []
    for name, problem in PROBLEMS.items():
        pf = gr.analyze(problem, seed=1).pf
        results = {"georel": timed(with_georel, problem)}
        if hasattr(experimental, "ActiveLearningReliabilityAlgorithm"):
            for sampler in ("Monte Carlo", "subset"):
                results[f"OpenTURNS, {sampler}"] = within_limit(with_openturns, problem, sampler, pf)
        for program, (wall, processor, answer, calls) in results.items():
            ratios = [f"{wall / results['georel'][0]:.0f}", f"{processor / results['georel'][1]:.0f}"]
            if answer is None:
                rows.append([name, program, "no answer", "", wall, processor, *(f"over {x}" for x in ratios)])
            else:
                rows.append([name, program, f"{100 * (answer / pf - 1):+.1f}", calls, wall, processor, *ratios])
    print_table(["Problem", "Program", "Error (%)", "Runs", "Wall (s)", "CPU (s)", "Wall ratio", "CPU ratio"], rows)

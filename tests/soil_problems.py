"""Every public soil model in a limit state, with normal and lognormal inputs as a new user would give them."""

import numpy as np

import georel as gr

CPT = gr.Cpt(np.arange(0, 30, 0.25), np.linspace(2_000, 20_000, 120))


def bearing(theory):
    def resistance(c, phi, weight):
        soil = {"cohesion": c, "friction_angle": phi, "unit_weight": weight}
        return gr.bearing_capacity(theory, width=2, depth=1, shape="square", **soil)

    return resistance, {"c": (10, 0.3), "phi": (30, 0.08), "weight": (18, 0.05)}


def eccentric(phi, e):
    soil = {"cohesion": 0, "friction_angle": phi, "unit_weight": 18}
    return gr.bearing_terms("vesic", width=2, depth=1, shape="square", eccentricity=e, **soil).resistance


def footing_stiffness(modulus, index):
    layers = [
        gr.SandLayer(3, unit_weight=18, modulus=modulus),
        gr.ClayLayer(6, unit_weight=18, void_ratio=0.9, compression_index=index),
    ]
    return 1 / gr.footing_settlement(layers, width=2, length=2, depth=1, pressure=150).total


def axial_pile(friction, toe):
    layers = [gr.ShaftLayer(15, friction=friction, curve=gr.api_sand())]
    return gr.AxialPile(diameter=0.4, modulus=3e7, toe_resistance=toe, layers=layers, elements=6).load_at(0.025)


def icp(angle, ocr):
    layers = [
        gr.IcpClay(6, unit_weight=18, interface_angle=20, ocr=ocr, sensitivity=2),
        gr.IcpSand(24, unit_weight=19, interface_angle=angle),
    ]
    return gr.icp_capacity(CPT, layers, length=15, diameter=0.4).total


def piers(su, ratio):
    return gr.aggregate_pier_capacity(su=su, replacement_ratio=ratio, diameter_to_length=0.2)


MODELS = {theory: bearing(theory) for theory in (*gr.THEORIES, "eurocode7")} | {
    "eccentric": (eccentric, {"phi": (35, 0.06), "e": (0.25, 0.3)}),
    "settlement": (footing_stiffness, {"modulus": (20_000, 0.3), "index": (0.2, 0.3)}),
    "axial pile": (axial_pile, {"friction": (60, 0.3), "toe": (4_000, 0.3)}),
    "icp": (icp, {"angle": (29, 0.1), "ocr": (3, 0.25)}),
    "piers": (piers, {"su": (40, 0.25), "ratio": (0.3, 0.2)}),
}


def soil_problem(name, family, seed, undefined="fail"):
    """The model against a load that about 3 % of designs fail under, with each COV varied by the seed."""
    resistance, inputs = MODELS[name]
    rng = np.random.default_rng(seed)
    variables = {key: family(mean, cov=cov * rng.uniform(0.8, 1.15)) for key, (mean, cov) in inputs.items()}
    trial = gr.Problem(resistance, variables)
    sample = trial.attempt(trial.to_physical(rng.standard_normal((500, len(variables))))).g
    variables["load"] = family(0.85 * np.nanquantile(sample, 0.06), cov=0.15)
    return gr.Problem(lambda load, **x: resistance(**x) - load, variables, undefined=undefined)

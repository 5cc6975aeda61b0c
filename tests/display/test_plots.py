import matplotlib
import matplotlib.pyplot as plt
import numpy as np

import georel as gr


def test_plot_leaves_the_users_matplotlib_settings_alone():
    rng = np.random.default_rng(1)
    sample = rng.lognormal(0, 0.2, 40)
    settlement = np.linspace(0, 0.08, 20)
    test = gr.LoadTest(load=settlement / (1e-5 + settlement / 1000), settlement=settlement)
    results = [
        gr.fit_distributions(sample),
        gr.bias_statistics(100 * sample, np.linspace(90, 110, 40)),
        gr.calibrate_tests(100 * sample, np.linspace(90, 110, 40), gr.dead_and_live(), 3),
        test,
        gr.chin_load(test),
    ]
    plt.switch_backend("agg")
    with matplotlib.rc_context(matplotlib.rcParamsDefault):
        before = dict(matplotlib.rcParams)
        for result in results:
            result.plot().figure.canvas.draw()
        assert dict(matplotlib.rcParams) == before
    plt.close("all")

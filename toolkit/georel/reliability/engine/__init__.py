"""The machinery that the solvers share. They work in standard normal space, with a row of `u` for each point.

Running the limit state:

- `evaluator`: the limit state as a counted function of u.
- `refusals`: a batch of points, some of which the limit state may refuse.
- `modes`: the margin of a system, from those of its failure modes.
- `workers`: threads, processes and clusters.

Searching:

- `design_point`: FORM's search for the nearest point of g = 0.
- `ray_search`: finding a boundary along lines, where g has no useful slope.
- `undefined`: how likely g is to have no value, and what that does to an answer.

Sampling:

- `mixture`: the density for importance sampling.
- `markov_chains`: chains that stay within a region.
- `sampling_result`: the result that every sampler returns.

`row_labels` keeps the pandas labels of a table of variables.
"""

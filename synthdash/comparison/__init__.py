"""Rebuild a known population with and without a sample, and score every method against it.

`known` holds the truth, and `design` lists the runs. `solve` makes each with one of the `methods`,
and `scoring` compares it with the truth in the paper's `classes`. The `result` gathers the scores,
and `verdict` words them.
"""

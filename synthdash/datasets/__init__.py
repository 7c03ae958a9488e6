"""Generated data, on which the examples and the tests run.

`town` makes households and persons whose truth is known, and publishes tables and samples of them.
`income_city` is the population of the enrichment example.
"""

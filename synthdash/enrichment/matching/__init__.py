"""Copy columns from a survey onto a population, by statistical matching.

A `problem` holds the two tables. `settings` checks which columns are matched and copied, `solve`
finds a donor for each record, and the `result` says how well they matched.
"""

"""Mathematics that the tasks share, and that knows of no task.

`dual_newton` solves calibrations, and `ipf` scales arrays to their margins. `integerize` turns
weights into whole numbers, and `measures` scores a result.
"""

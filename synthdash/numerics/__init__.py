"""Mathematics that the tasks share.

Everything here takes arrays and gives arrays, and knows of no task. `dual_newton` solves
calibrations, `integerize` turns weights into whole numbers, and `measures` scores a result.
"""

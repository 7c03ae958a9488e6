"""Run a fitter on all the blocks.

`weights` runs each block on its own, and keeps the outcome as a `Weighting`. Blocks that count
towards the same wider controls are run in rounds by `shared_controls`.
"""

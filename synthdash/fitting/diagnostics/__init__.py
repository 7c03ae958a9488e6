"""What a `Result` says about itself.

`convergence` gives the course of the fit and the spread of its weights. `misses` words the warnings
on the controls that were not met.
"""

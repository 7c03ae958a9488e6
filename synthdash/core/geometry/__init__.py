"""Shapes on the ground: a `layer` of features, their `coordinates`, and the outlines of `zones`.

shapely and pyproj are imported inside the functions, so a task without maps never loads them.
"""

"""Param objects: parameters in, `result` out."""

"""The files of a placement: a `population` and the `trip_tables` in, and the `outputs`."""

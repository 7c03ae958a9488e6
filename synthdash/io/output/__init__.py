"""Write a run's files, all or none, without replacing anyone else's.

`files` writes named tables (`csv_bytes`) and the `json_report` to a folder or a zip. `overwriting`
first asks `earlier_output` which files there are ours, by their `checksums` or their `layouts`.
"""

"""Run groups of zones here, on local workers or on a cluster, and resume an interrupted run.

A `run` holds the `output_lock` of its folder. It sends each stage's tasks as `jobs` to a
`worker_pool`, of `local_workers` or a `cluster`. Each result is added to the `checkpoints`, under
the run's `identity`, and waits in a `disk_store` until it is written.
"""

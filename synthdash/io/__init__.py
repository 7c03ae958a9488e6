"""Files to problems, and results to files.

`readers` turn bytes into tidy tables, and `tasks` turn those into each task's problem, and its
result back into named tables. `intake` guides a user's files on their way in. `export` puts the
tables in other formats, and `output` writes them safely.
"""

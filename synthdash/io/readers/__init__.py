"""From bytes to a tidy table, for every task.

`folders` finds the files, and `source` loads and decodes one (`code_pages`). `tables` parses it
(`fast_csv` where it can), and drops its `titles_and_footers`. `frames` then makes its `numbers` and
`dates` plain. `wide`, `filosofi` and `outlines` read layouts of their own, and `limits` bounds
every input's size.
"""

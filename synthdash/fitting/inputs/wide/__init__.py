"""Controls with a row per zone and a column per category; docs/fitting.md gives their layout.

`headings` tells what each column counts, and `uncertainty` finds the columns of margins of error.
`melt` then makes the long table. A DataFrame first has its index and header made plain by `frames`.
"""

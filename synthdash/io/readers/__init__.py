"""From bytes to a tidy table, for every task.

`folders` finds the files, and `source` loads and decodes one (`code_pages`). `tables` parses it
(`fast_csv`, `workbooks`, `statistical_files`), drops its `titles_and_footers`, joins its
`header_rows`, and knows some offices' `census_downloads`. `frames` then makes its `numbers` and
`dates` plain, and `count_tables` leaves only labels and counts. `filosofi` reads a layout of its
own, `layers` reads geographic files, `outlines` makes maps of them, and `limits` bounds every
input's size.
"""

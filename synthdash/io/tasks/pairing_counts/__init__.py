"""A pairing's inputs as tables of counts; docs/formats.md gives their layout.

`cells` makes one file a long table, and `classes` matches its labels to a side's classes.
`reading` makes a problem of such tables, and `writing` does the reverse.
"""

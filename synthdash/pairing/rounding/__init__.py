"""From real-valued counts to whole ones that agree with each other.

`whole_counts` solves an integer programme, after `small_classes` has rounded what it can. For links
within one population, `graphical_counts` then makes sure that a graph can have them.
"""

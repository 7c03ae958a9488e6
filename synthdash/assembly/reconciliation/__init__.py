"""From tables that disagree to one set of counts for each zone.

`totals` settles the numbers of persons and households, and `attributes` joins further tables to
them. `expected_roles` and `household_plan` then say how many heads, children and households of each
composition a zone should have. `disagreement` reports what was changed.
"""

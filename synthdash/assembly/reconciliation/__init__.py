"""From tables that disagree to one set of counts for each zone.

`totals` settles the numbers of persons and households. The `pool` then counts those persons by all
their attributes, which `attributes` adds one at a time. `expected_roles` and `household_plan` say
how many heads, children and households of each composition a zone should have. `disagreement`
reports which totals were changed.
"""

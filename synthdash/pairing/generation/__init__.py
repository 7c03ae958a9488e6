"""From solved tables to entities and links.

`population` checks for `obstacles` and its `memory_estimate`, and draws the entities.
`links_between` joins two populations, and `links_within` one with itself, both by `link_swaps`.
`free_variables` compares the drawn entities with their sample.
"""

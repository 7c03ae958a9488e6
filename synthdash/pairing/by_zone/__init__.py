"""A pairing whose links stay inside zones.

`shares` gives each zone its part of the region's tables. `solve` solves and rounds the zones one
after another, and `single_links` keeps a small one from linking a pair twice. `joint_repair`
changes them together if their sum misses a hard input, and `refusals` says why when that fails.
`zone_tables` holds what each zone wanted and obtained.
"""

"""A pairing whose links stay inside zones.

`shares` gives each zone its part of the region's tables. `solve` solves and rounds the zones one
after another, and `single_links` keeps a small one from linking a pair twice. `zone_tables` holds
what each zone wanted and obtained.
"""

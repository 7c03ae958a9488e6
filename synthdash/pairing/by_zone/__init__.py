"""A pairing whose links stay inside zones.

`shares` gives each zone its part of the region's tables. `solve` solves and rounds the zones one
after another, and `zone_tables` holds what each zone wanted and obtained.
"""

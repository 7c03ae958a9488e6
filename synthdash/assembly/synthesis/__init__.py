"""From what a method built to tables of households and persons.

A method knows only age, sex and role. `population` gives each place a full record from the zone's
pool, which `record_allocation` draws without replacement, and keeps what is left over.
"""

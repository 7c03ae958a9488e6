"""From the coded problem to what one zone must meet.

`wider_areas` fills the gaps in a zone's figures. `zone_targets` groups its households into cells,
and sets out the rows to fit. `zone_notes` gathers what was assumed, for the warnings. `totals`
turns totals into means.
"""

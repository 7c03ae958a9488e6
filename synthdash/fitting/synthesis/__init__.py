"""From weights to a population.

`expansion` rounds each block's weights and lists the records to copy. `population` builds the
tables of households and persons from that list, whole or in pieces.
"""

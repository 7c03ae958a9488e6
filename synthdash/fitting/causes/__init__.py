"""Why one control is missed, and which settings would cure it.

`equations` writes the controls around it as a linear system. `clash` finds a few of them that
cannot hold together. `needed_records` finds which of the `possible_records` would let them hold.
`diagnosis` tells the causes apart, in the sentences of `wording`. `cures` tries other settings.

The modules that solve linear programmes load scipy, so they are imported only on demand.
"""

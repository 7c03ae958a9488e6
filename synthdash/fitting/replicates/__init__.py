"""Other populations that the same data allow, and the intervals that they give.

`draw` fits each replicate to a resampled survey and to controls drawn within their margins of
error. In each, the zones also differ from the sample at random (`zone_priors`), by as much as the
controls show that zones differ (`zone_effects`). `intervals` counts any cross-table in all of
them, and `cross_tables` codes the sample for it.

These modules load scipy, so they are imported only on demand.
"""

"""Controls with a row per zone and a column per category; docs/fitting.md gives their layout."""

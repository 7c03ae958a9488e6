"""Check a placement's tables: the `people`, the `selection` of them, `sites`, `flows`, `bands`."""

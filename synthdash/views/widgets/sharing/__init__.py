"""A page's state as a scenario, as a link and as Python."""

"""The charts of a placement: the `home_map`, the `colouring` of its dots, and the `distances`."""

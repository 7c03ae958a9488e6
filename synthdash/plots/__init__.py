"""Results to HoloViews elements. Nothing here keeps state."""

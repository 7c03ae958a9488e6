"""Panel viewers: layout, widgets, uploads and downloads."""

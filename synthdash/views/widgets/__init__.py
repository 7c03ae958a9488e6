"""The parts of a page that know no task.

A `dashboard` has a column of settings (`layout`, `sliders`) and `tabs` of results, which `live`
keeps current as the model changes. Files come in through `files_tab` and `guided_import`, and leave
through `export_tab`. Every text passes through `text`, which escapes it.
"""

"""What a user sees in the browser or a notebook.

`widgets` are the parts that know no task. `pages` has a folder for each task, which binds those
parts to its model. `hosting` is all that they know of the server or the notebook that shows them,
and `panel_internals` holds every use of Panel's and Bokeh's private parts.
"""

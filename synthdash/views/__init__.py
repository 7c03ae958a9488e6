"""What a user sees in the browser or a notebook.

`widgets` are the parts that know no task. `pages` has a folder for each task, which binds those
parts to its model.
"""

"""The pages as views of a visitor's study.

`task_page` shows one step, and `chain_page` all of them. `study_page` is what the two have in
common, with the line that `chain_bar` draws. `missing_files` is the page of a step that waits.
"""

"""A visitor's study: the steps of a scenario, with the models and results that the pages made.

`step` is one step with its files. `chain` is the steps at one moment, which it writes as a
scenario. `study` changes the chain, and `open_step` records in it what a page does to a model.
`running` hands results on from step to step, and `next_steps` says what can follow a step.
"""

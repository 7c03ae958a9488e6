"""Read a PopulationSim project as it is; docs/populationsim.md says what each part means here."""

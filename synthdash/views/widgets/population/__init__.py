"""The tab that every task's page opens on."""

from synthdash.views.widgets.population.tab import PopulationTab

__all__ = ["PopulationTab"]

"""What every task's Population tab draws: a cross-table, an age pyramid and the main errors."""

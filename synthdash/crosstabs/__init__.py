"""Count and list the people of any task's result, without making a row for each of them."""

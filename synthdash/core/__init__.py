"""What every layer shares: errors, progress, random streams, labels, ranges and wording."""

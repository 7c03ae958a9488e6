"""What every layer shares: errors, progress reports, array types and wording."""

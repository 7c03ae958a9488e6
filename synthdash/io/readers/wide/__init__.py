"""What only a file of wide controls needs: its two header rows, and its way of writing numbers."""

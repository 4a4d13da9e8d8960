"""Units, and tables of states as CSV, TSV and Arrow."""

"""Tables of states and of measurements, as CSV, TSV, workbooks and Arrow."""

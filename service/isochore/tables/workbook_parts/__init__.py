"""What calamine does not tell of a workbook. This runs in the worker, so it imports only from here."""

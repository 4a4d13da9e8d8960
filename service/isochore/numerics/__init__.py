"""Numbers, memory and root finding for compiled code. Nothing here knows any thermodynamics."""

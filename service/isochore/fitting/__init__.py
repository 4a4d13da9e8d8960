"""Fits a family of equations to a user's data. SciPy is imported only when a fit runs."""

"""Tables of measurements, as papers print them, on their way to a fit."""

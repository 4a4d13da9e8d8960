"""Properties, phase boundaries and flashes, written once for every equation."""

"""Properties of pure fluids."""

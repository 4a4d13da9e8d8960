"""Mixtures: the multi-fluid model, stability, phase splits and the envelope, in SI units."""

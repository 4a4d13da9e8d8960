"""Substances and coefficient sets: their schema, loading and names."""

"""Measurements of Isochore beside CoolProp. They need the `bench` extra."""

"""Reads the compiled GPU kernels, and estimates from them what a card will do."""

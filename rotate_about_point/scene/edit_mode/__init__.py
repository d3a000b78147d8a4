"""Turns what is selected in Edit Mode. Elements have no channels, so they need no solver."""

"""Keys, arcs and timing as arrays."""

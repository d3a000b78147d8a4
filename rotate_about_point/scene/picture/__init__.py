"""What is drawn for an object, beyond its own matrix."""

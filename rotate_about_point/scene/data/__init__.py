"""Reads and writes Blender's data as it is, and knows nothing of turns."""

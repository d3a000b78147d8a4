"""Internal: reads and writes Blender's data. Nothing here knows about panels or operators."""

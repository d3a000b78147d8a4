"""Internal: the geometry, in numpy and float64. Nothing here imports bpy."""

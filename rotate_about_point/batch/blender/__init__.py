"""What a worker does in Blender: opens, imports, turns, draws, saves and exports."""

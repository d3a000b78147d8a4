"""Plans new channels, writes them, and checks where Blender puts each row."""

"""Edits model files in their own formats. Nothing here imports bpy."""

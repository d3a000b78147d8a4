"""What there is to point at in a scene, as arrays that are quick to search."""

"""What Rotate can do beside the turn: stand things on the floor, and apply it to their data."""

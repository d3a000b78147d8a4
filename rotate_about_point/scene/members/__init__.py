"""What takes part in a turn, as rows of arrays: objects or pose bones."""

"""Shows in the viewport what the panel's turn would do."""

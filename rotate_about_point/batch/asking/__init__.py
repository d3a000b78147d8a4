"""What the user asks for: flags, their values, and the files that they name."""

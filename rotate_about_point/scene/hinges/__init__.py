"""Turns things by a constraint, and leaves their channels and keys alone."""

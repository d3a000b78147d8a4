"""Runs a job: its workers, its journal, and putting finished files in place."""

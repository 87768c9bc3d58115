"""Judging and choosing prices on recorded trips."""

"""Errors, checks, progress, reports and other plumbing. Nothing here is about bikes."""

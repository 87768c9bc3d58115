"""Posting live prices from a GBFS feed.

`rounds` decides each station's prices, `outlet` writes them and their log, and `loop` keeps time.
"""

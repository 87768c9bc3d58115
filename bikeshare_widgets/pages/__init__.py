"""Results as HTML files that stand alone, with their drawings."""

"""Status histories: how many bikes stood at each station, read again and again."""

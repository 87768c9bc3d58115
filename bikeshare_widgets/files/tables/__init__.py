"""Tables as people save them: `decoding` gives text, `sheets` rows, and `cells` their meaning."""

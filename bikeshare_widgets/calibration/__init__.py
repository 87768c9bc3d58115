"""From trips to a network, with an account of how good it is. `calibrate` is the way in."""

"""What an operator charges: fares, tariffs, their signs and trials, and how a rider chooses."""

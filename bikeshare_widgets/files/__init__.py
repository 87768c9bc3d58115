"""What is read and written: tables, trips, stations, saved networks and price tables."""

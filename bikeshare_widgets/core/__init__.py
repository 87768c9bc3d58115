"""The model and its solution: networks, prices and their outcome. numpy and scipy only."""

"""The program that runs on the board."""

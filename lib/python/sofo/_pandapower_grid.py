"""Pickles of release 1.0's SgenController name this class. What it holds is not needed."""


class Grid:
    """Takes a pickle's attributes."""

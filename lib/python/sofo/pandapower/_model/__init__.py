"""A net as the controller sees it: units, limits and AC equations."""

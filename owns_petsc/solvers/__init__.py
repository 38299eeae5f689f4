"""Linear maps from a forcing and an inlet to a response: the march, and the global solve."""

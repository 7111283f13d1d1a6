"""The outlook's maths: a fixed roster, the next days' occupancy, and the cheapest changes."""

"""The search for a rota. Only cover links one person's line to another's.

`search` gives everyone a legal line, and `neighbourhoods` then solves parts of the rota again:
by column generation (`diving`, `master`, `pricing`) or with CP-SAT (`cpsat`).
"""

"""The search for a rota. Only cover links one person's line to another's.

`pricing` finds one person's cheapest lines. `search` gives everyone a legal line, and `strategy`
then improves each team's rota: whole, by `annealing`, and in `neighbourhoods`, by column generation
(`diving`, `master`) or with CP-SAT (`cpsat`).
"""

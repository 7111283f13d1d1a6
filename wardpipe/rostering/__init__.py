"""Names on the roster: who works which shift on which ward. Values in, values out.

A hospital's `brief` is posed as a `rota_problem`, whose terms also serve the public benchmarks.
`solver` answers it, and `checker`, which shares no code with the solver, judges the answer.
`making` joins these steps, and gives a `named_rota`.
"""

"""Rotas: the public instances, larger simulated ones, and a hospital through the command.

python -m benchmarks rota                       all of them
python -m benchmarks.rota FILE --out rota.csv   one instance, or with --weeks an INRC-II folder
"""


def main() -> None:
    from benchmarks.rota import hospital_rota, inrc2_table, public_table

    public_table.main()
    inrc2_table.main()
    hospital_rota.main(is_large=True)

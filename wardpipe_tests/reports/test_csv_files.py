import io
from datetime import date

import numpy as np
import pandas as pd

from wardpipe.reports.csv_files import write_csv


def test_a_table_is_written_as_pandas_writes_it():
    columns = {
        "date": pd.to_datetime(["2024-01-01", None, "2024-03-01"]),
        "day": [date(2024, 1, 1), None, date(2024, 1, 1)],
        "ward": ['The "Elms", 2', "two\nlines", None],
        "kind": pd.Categorical(["a,b", None, "c"]),
        "a,b": [1.0, np.nan, 1e-7],
        "single": np.array([0.1, 2.5, np.nan], dtype=np.float32),
        "whole": pd.array([1, None, -3], dtype="Int64"),
        "flag": [True, False, True],
    }
    for table in (pd.DataFrame(columns), pd.DataFrame(columns)[:0]):
        write_csv(table, written := io.StringIO())
        assert written.getvalue() == table.to_csv(index=False, lineterminator="\n")

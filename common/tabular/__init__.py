"""The one reader of table files: CSV, pasted text, zip, xlsx, xls and ods.

    table = read_table(content, name, {"id": ["Vertragsnummer"], "kw": ["Leistung kW"]}, ["id"])
    mark = table.decimal_mark("kw")
    problems = Problems()
    for record in table.records(problems):
        with problems:
            contracts.append((record["id"].text, record["kw"].number(mark)))
    problems.refuse_if_any()

Layouts without a single header row work on `read_sheets` and its rows.
"""

from common.tabular.cells import Cell, Row, Worksheet
from common.tabular.files import read_file, read_sheets
from common.tabular.problems import Problems
from common.tabular.tables import Table, TableRecord, find_table, read_table
from common.tabular.values import Value, fold_heading

__all__ = [
    "Cell",
    "Problems",
    "Row",
    "Table",
    "TableRecord",
    "Value",
    "Worksheet",
    "find_table",
    "fold_heading",
    "read_file",
    "read_sheets",
    "read_table",
]

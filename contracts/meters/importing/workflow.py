"""The import of readings in the browser."""

from datetime import date

from common.tabular import Table
from contracts.importing.passes import FilePass
from contracts.meters.importing.rows import open_table
from contracts.meters.importing.run import Run
from contracts.meters.models import ReadingImport


class Pass(FilePass):
    model, noun = ReadingImport, "Zählerstände"
    open_table = staticmethod(open_table)

    def reader(self, table: Table, today: date) -> Run:
        return Run(table, today, self.report)

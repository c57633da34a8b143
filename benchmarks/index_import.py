"""Times `import_indices` on zipped flat files of made-up values, each on a new data folder.

python -m benchmarks.index_import [ROWS…]
"""

import os
import random
import sys
import tempfile
import zipfile
from pathlib import Path

from benchmarks.scratch import measured

SIZES = (50_000, 100_000, 200_000)
MONTHS = 100
_VARIABLE = (
    "{0}_variable_code;{0}_variable_label;{0}_variable_attribute_code;{0}_variable_attribute_label"
)
HEADER = (
    "statistics_code;statistics_label;time_code;time_label;time;"
    + ";".join(map(_VARIABLE.format, (1, 2, 3)))
    + ";value;value_unit;value_variable_code;value_variable_label;value_q\n"
)


def write_flat_file(path: Path, rows: int, raised_by: int = 0) -> None:
    """Series of 100 months each, in no order, as GENESIS sends them."""
    order = list(range(rows))
    random.Random(1).shuffle(order)
    with (
        zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive,
        archive.open("flat.csv", "w") as file,
    ):
        file.write(HEADER.encode())
        for product, month in (divmod(row, MONTHS) for row in order):
            tenths = 900 + product % 200 + 3 * month + raised_by
            file.write(
                "61241;Erfundene Erzeugerpreise gewerblicher Produkte;JAHR;Jahr;"
                f"{2016 + month // 12};"
                f"DINSG;Deutschland insgesamt;DG;Deutschland;MONAT;Monate;MONAT{month % 12 + 1:02};"
                f"Monat;GP19M6;Gewerbliche Produkte;GP19-{100_000 + product};Erzeugnis {product};"
                f"{tenths // 10},{tenths % 10};2021=100;PRE001;Erzeugerpreisindex;e\n".encode()
            )


def measure(folder: Path, *arguments: str) -> str:
    cost = measured(*arguments, data=folder / "data")
    return f"{cost.wall:.1f} | {cost.cpu:.1f} | {cost.megabytes:.0f}"


def main() -> None:
    os.environ["DATABASE_URL"] = ""
    print("| Rows | Run | Wall s | CPU s | Peak MB |\n|---|---|---|---|---|")
    for rows in [int(size) for size in sys.argv[1:]] or SIZES:
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name)
            measure(folder, "migrate")
            write_flat_file(folder / "first.zip", rows)
            write_flat_file(folder / "revised.zip", rows, raised_by=1)
            for run, file in (("new", "first"), ("again", "first"), ("all revised", "revised")):
                figures = measure(folder, "import_indices", str(folder / f"{file}.zip"))
                print(f"| {rows:,} | {run} | {figures} |", flush=True)


if __name__ == "__main__":
    main()

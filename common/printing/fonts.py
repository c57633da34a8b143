"""The product's typeface, Source Sans 3, in fixed weights.

The package ships a variable font. WeasyPrint takes seconds per document to fix its weight;
HarfBuzz does it in milliseconds, once per process.
"""

from functools import cache
from pathlib import Path

import uharfbuzz as hb
from django.conf import settings

REGULAR = 400
BOLD = 600


@cache
def font_file(weight: int) -> bytes:
    face = hb.Face((Path(settings.FONTS_DIR) / "SourceSans3[wght].ttf").read_bytes())
    plan = hb.SubsetInput()
    plan.keep_everything()
    plan.pin_axis_location(face, "wght", weight)
    return bytes(hb.subset(face, plan).blob.data)

"""Logos and signatures, made safe and small for print."""

import io

from PIL import Image, ImageOps

from common.errors import Refusal

MAX_BYTES = 5_000_000
MAX_PIXELS = 25_000_000
# Some 400 dpi at the size that a logo is printed.
PRINT_SIZE = (900, 300)


def as_png(content: bytes) -> bytes:
    """Returns the image redrawn as a PNG of print size, so that nothing but pixels survives."""
    try:
        with Image.open(io.BytesIO(content), formats=("PNG", "JPEG")) as image:
            if image.width * image.height > MAX_PIXELS:
                raise Image.DecompressionBombError
            picture = ImageOps.exif_transpose(image).convert("RGBA")
    except Image.DecompressionBombError:
        raise Refusal(f"Das Bild hat mehr als {MAX_PIXELS // 10**6} Millionen Pixel.") from None
    except (OSError, ValueError, SyntaxError):
        raise Refusal("Das ist kein lesbares PNG- oder JPEG-Bild.") from None
    picture.thumbnail(PRINT_SIZE)
    picture.info.clear()
    output = io.BytesIO()
    picture.save(output, "PNG", optimize=True)
    return output.getvalue()

"""Measures and encodes text in the product's typeface, and embeds the glyphs that were used."""

import unicodedata
from functools import cache

import uharfbuzz as hb
from pikepdf import Array, Dictionary, Name, Object, Pdf, String

from common.errors import Refusal
from common.printing import fonts


@cache
def _tables(weight: int) -> tuple[hb.Face, dict[str, int], dict[str, float]]:
    face = hb.Face(fonts.font_file(weight))
    font = hb.Font(face)
    glyphs = {chr(code): font.get_nominal_glyph(code) for code in face.unicodes if code >= 32}
    widths = {char: font.get_glyph_h_advance(glyph) / face.upem for char, glyph in glyphs.items()}
    return face, glyphs, widths


@cache
def _plain_letters() -> frozenset[str]:
    """Returns the common characters that `printable` can pass without checking them further."""
    known = _tables(fonts.REGULAR)[1]
    return frozenset(c for c in known if (c < "\u0250" and c.isprintable()) or c in "\u00a0€–−„“₂")


def printable(text: str) -> str:
    """Returns the text as one printable line. Refuses a character that the typeface lacks."""
    if _plain_letters().issuperset(text):
        return text
    glyphs = _tables(fonts.REGULAR)[1]
    kept = []
    for char in unicodedata.normalize("NFC", text):
        category = unicodedata.category(char)
        if category in ("Cc", "Zl", "Zp") or (category == "Zs" and char not in glyphs):
            kept.append(" ")
        elif category != "Cf":
            if char not in glyphs:
                raise Refusal(f"Das Zeichen „{char}“ in „{text[:60]}“ lässt sich nicht drucken.")
            kept.append(char)
    return "".join(kept)


class Typeface:
    """One weight of the typeface in one PDF. Its methods take text that passed `printable`."""

    def __init__(self, weight: int) -> None:
        self.weight = weight
        self._face, self._glyphs, self._widths = _tables(weight)
        self._codes: dict[int, str] = {}

    def width(self, text: str, size: float) -> float:
        return size * sum(map(self._widths.__getitem__, text))

    def encoded(self, text: str) -> str:
        """Returns the text's glyph numbers in hexadecimal, and notes the glyphs as used."""
        codes = text.translate(self._codes)
        if len(codes) != 4 * len(text):
            self._codes |= {ord(char): f"{self._glyphs[char]:04x}" for char in text}
            codes = text.translate(self._codes)
        return codes

    def embed(self, pdf: Pdf) -> Object:
        """Embeds the glyphs used, with a map to Unicode so that the text can be searched."""
        chars = {self._glyphs[chr(code)]: chr(code) for code in sorted(self._codes, reverse=True)}
        plan = hb.SubsetInput()
        plan.glyph_set.update([0, *chars])
        plan.flags = hb.SubsetFlags.RETAIN_GIDS | hb.SubsetFlags.NO_LAYOUT_CLOSURE
        program = bytes(hb.subset(self._face, plan).blob.data)
        name = Name(f"/PREIS{'B' if self.weight == fonts.BOLD else 'R'}+SourceSans3-{self.weight}")
        descriptor = Dictionary(
            Type=Name.FontDescriptor,
            FontName=name,
            Flags=4,
            FontBBox=[-500, -400, 2200, 1100],
            ItalicAngle=0,
            Ascent=1000,
            Descent=-326,
            CapHeight=660,
            StemV=80,
            FontFile2=pdf.make_stream(program, Length1=len(program)),
        )
        widths = [(glyph, [round(1000 * self._widths[chars[glyph]])]) for glyph in sorted(chars)]
        descendant = Dictionary(
            Type=Name.Font,
            Subtype=Name.CIDFontType2,
            BaseFont=name,
            CIDSystemInfo=Dictionary(
                Registry=String("Adobe"), Ordering=String("Identity"), Supplement=0
            ),
            CIDToGIDMap=Name.Identity,
            FontDescriptor=pdf.make_indirect(descriptor),
            W=Array([item for pair in widths for item in pair]),
        )
        return pdf.make_indirect(
            Dictionary(
                Type=Name.Font,
                Subtype=Name.Type0,
                BaseFont=name,
                Encoding=Name("/Identity-H"),
                DescendantFonts=[pdf.make_indirect(descendant)],
                ToUnicode=pdf.make_stream(_to_unicode(chars)),
            )
        )


def _to_unicode(chars: dict[int, str]) -> bytes:
    pairs = [f"<{glyph:04x}> <{char.encode('utf-16-be').hex()}>" for glyph, char in chars.items()]
    # The format allows a hundred entries a block.
    blocks = [pairs[start : start + 100] for start in range(0, len(pairs), 100)]
    lines = [
        "/CIDInit /ProcSet findresource begin 12 dict begin begincmap",
        "/CIDSystemInfo << /Registry (Adobe) /Ordering (UCS) /Supplement 0 >> def",
        "/CMapName /Adobe-Identity-UCS def /CMapType 2 def",
        "1 begincodespacerange <0000> <ffff> endcodespacerange",
        *("\n".join([f"{len(block)} beginbfchar", *block, "endbfchar"]) for block in blocks),
        "endcmap CMapName currentdict /CMap defineresource pop end end",
    ]
    return "\n".join(lines).encode()

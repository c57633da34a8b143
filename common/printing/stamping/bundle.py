"""One PDF with the letters of many recipients, and cutting a single letter back out of it."""

import io
from collections.abc import Sequence
from copy import copy

from pikepdf import Array, Dictionary, Name, Object, ObjectStreamMode, Pdf

from common.printing.stamping.pen import PAGE_HEIGHT, PAGE_WIDTH, Pen


class BundleWriter:
    """Writes many letters into one PDF.

    `stationery` holds the pages that `pen.fixed_page` draws. `enclosure` follows each letter.
    """

    def __init__(self, stationery: bytes, enclosure: bytes | None = None, *more: bytes) -> None:
        self.pen = Pen()
        self._pdf = pdf = Pdf.new()
        # Copied streams are read from their source only on saving, so the sources stay open.
        self._sources = [Pdf.open(io.BytesIO(one)) for one in (stationery, enclosure, *more) if one]
        forms = {
            f"/S{number}": pdf.copy_foreign(page.as_form_xobject())
            for number, page in enumerate(self._sources[0].pages)
        }
        self._resources = pdf.make_indirect(Dictionary(XObject=Dictionary(forms)))
        size = pdf.make_indirect(Array([0, 0, round(PAGE_WIDTH, 3), round(PAGE_HEIGHT, 3)]))
        page = {"/Type": Name.Page, "/Parent": pdf.Root.Pages, "/MediaBox": size}
        self._blank = Dictionary(page | {"/Resources": Dictionary()})
        self._drawn = Dictionary(page | {"/Resources": self._resources})
        self._enclosed = [
            [
                Dictionary(
                    page
                    | {
                        key: pdf.copy_foreign(source.make_indirect(one.obj[key]))
                        if not one.obj[key].is_indirect
                        else pdf.copy_foreign(one.obj[key])
                        for key in ("/Contents", "/Resources")
                    }
                )
                for one in source.pages
            ]
            for source in self._sources[1:]
        ]
        self._pages: list[Object] = []

    def add(self, drawn: Sequence[str], encloses: Sequence[int] | None = None) -> tuple[int, int]:
        """Adds a letter. Returns its first page, counted from 0, and its number of pages.

        A blank page follows an odd number, so that each letter starts a new sheet in duplex.
        """
        pdf, first = self._pdf, len(self._pages)
        for operators in drawn:
            page = pdf.make_indirect(copy(self._drawn))
            page["/Contents"] = pdf.make_stream(operators.encode("ascii"))
            self._pages.append(page)
        for number in range(len(self._enclosed)) if encloses is None else encloses:
            self._pages += [pdf.make_indirect(copy(page)) for page in self._enclosed[number]]
        count = len(self._pages) - first
        if count % 2:
            self._pages.append(pdf.make_indirect(copy(self._blank)))
        return first, count

    def finish(self, title: str) -> bytes:
        pdf = self._pdf
        self._resources["/Font"] = Dictionary(
            {f"/F{bold:d}": face.embed(pdf) for bold, face in self.pen.faces.items()}
        )
        pdf.Root.Pages["/Kids"] = Array(self._pages)
        pdf.Root.Pages["/Count"] = len(self._pages)
        pdf.Root["/ViewerPreferences"] = Dictionary(Duplex=Name.DuplexFlipLongEdge)
        return _saved(pdf, title)


class BundleReader:
    def __init__(self, content: bytes) -> None:
        self._content = content
        self._pdf = Pdf.open(io.BytesIO(content))

    def cut(self, first: int, count: int, title: str) -> bytes:
        """Returns one letter. A file that holds only this letter keeps its attachments."""
        if first == 0 and count == len(self._pdf.pages):
            return self._content
        letter = Pdf.new()
        letter.pages.extend(self._pdf.pages[first : first + count])
        return _saved(letter, title)

    def without(self, pages: Sequence[int], title: str) -> bytes:
        for number in sorted(pages, reverse=True):
            del self._pdf.pages[number : number + 1]
        return _saved(self._pdf, title)

    def blanked(self, pages: Sequence[int], title: str) -> bytes:
        """Returns the whole file with the content of these pages erased."""
        for number in pages:
            del self._pdf.pages[number].obj["/Contents"]
        return _saved(self._pdf, title)


def _saved(pdf: Pdf, title: str) -> bytes:
    pdf.docinfo["/Title"] = title
    pdf.Root["/Lang"] = "de"
    output = io.BytesIO()
    pdf.save(output, object_stream_mode=ObjectStreamMode.generate, deterministic_id=True)
    return output.getvalue()

"""Two tables of release 0.1.0, for programs that import them. Our own code asks the catalogue."""

from indices.catalogue.entries import entries, statistics
from indices.series.keys import family

REBASINGS = {
    number: (min(one.bases), max(one.bases), one.ended_on(min(one.bases)))
    for number, one in statistics().items()
}
SUCCESSORS = {
    old.code: old.successor.code
    for entry in entries()
    for old in entry.editions
    if old.successor and family(old.code) != family(old.successor.code)
}

"""What the publication still lacks, for the clerk."""

from collections.abc import Iterator

from common.german import format_date, join_words
from office.publication.selection import Publication
from pricing.models import NetworkYear

# § 1a Abs. 2 AVBFernwärmeV asks for the losses, § 5 Abs. 3 FFVAV for the other two.
_FIGURES = ("losses_mwh", "primary_energy_factor", "renewable_percent")
# Last year's figures are not at hand in January.
_OLDEST_YEAR = 2


def gaps(publication: Publication) -> Iterator[tuple[str, str]]:
    """Yields each gap as a message and the address of the page on which to mend it."""
    network, today = publication.network, publication.today
    recent = network.years.filter(year__range=(today.year - _OLDEST_YEAR, today.year))
    real = [one for one in recent if not one.example]
    missing = [
        str(field.verbose_name)
        for field in NetworkYear._meta.fields
        if field.name in _FIGURES and all(getattr(one, field.name) is None for one in real)
    ]
    if missing:
        yield f"Aktuelle Kennzahlen fehlen: {join_words(missing)}.", network.get_absolute_url()
    if not network.supplier.has_address:
        yield "Die Anschrift des Versorgers fehlt.", network.supplier.get_absolute_url()
    for sheet in publication.current.values():
        prices = sheet.content.calculation
        if prices.valid_until and prices.valid_until < today:
            yield (
                f"Das Preisblatt Nr. {sheet.number} galt bis zum {format_date(prices.valid_until)}"
                ". Das folgende ist noch nicht freigegeben.",
                publication.tariff.get_absolute_url(),
            )
        if prices.example:
            text = f"Das Preisblatt Nr. {sheet.number} beruht auf Beispielwerten."
            yield text, sheet.get_absolute_url()

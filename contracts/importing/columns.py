"""The columns of a contracts file, and finding them by their headings."""

from collections.abc import Mapping

from common.errors import Refusal
from common.tabular import Row, Table, fold_heading, read_sheets
from common.tabular.cells import column_letters, quoted
from contracts.register.measures import USUAL, asked_for

# The first heading is the one that pages and exports use; of two in one file, the earlier wins.
HEADINGS = {
    "number": ("Vertragsnummer", "Vertragsnr", "Vertrag Nr", "Vertrag"),
    "customer_number": ("Kundennummer", "Kundennr", "Kdnr", "Debitorennummer", "Debitor"),
    "name": ("Name", "Kundenname", "Nachname", "Kunde"),
    "street": ("Straße", "Straße und Hausnummer", "Straße Hausnummer", "Straße Nr", "Str"),
    "postcode": ("PLZ", "Postleitzahl"),
    "city": ("Ort", "Wohnort", "Stadt"),
    "email": ("E-Mail", "E-Mail-Adresse", "Mail", "Mailadresse"),
    "tariff_id": ("Tarif", "Tarifkürzel", "Tarifname"),
    "signed_on": ("Vertragsschluss", "Vertragsabschluss", "Vertragsdatum", "Abschlussdatum"),
    "starts_on": ("Lieferbeginn", "Versorgungsbeginn", "Vertragsbeginn", "Beginn"),
    "kw": ("Leistung kW", "Leistung in kW", "Anschlussleistung kW", "Anschlusswert kW",
           "Anschlussleistung", "Anschlusswert", "Leistung", "kW"),
    "meter": ("Zählergröße", "Zählergröße m³/h", "Zählergröße in m³/h", "Nenndurchfluss", "Qp"),
    "yearly_kwh": ("Jahresverbrauch kWh", "Jahresverbrauch in kWh", "Verbrauch kWh",
                   "Jahresverbrauch", "Verbrauch", "kWh"),
    "ends_on": ("Lieferende", "Versorgungsende", "Vertragsende", "Ende"),
    "area": ("Fläche m²", "Fläche in m²", "Fläche m2", "Fläche qm", "Wohnfläche", "Fläche"),
    "channel": ("Versand", "Versandart", "Versandweg"),
    "address_extra": ("Adresszusatz", "Zusatz"),
    "country": ("Land",),
    "supply_street": ("Lieferstelle Straße", "Abnahmestelle Straße"),
    "supply_postcode": ("Lieferstelle PLZ", "Abnahmestelle PLZ"),
    "supply_city": ("Lieferstelle Ort", "Abnahmestelle Ort"),
    "is_business": ("Unternehmen", "Geschäftskunde"),
    "vat_id": ("USt-IdNr.", "USt-ID", "Umsatzsteuer-ID"),
    "buyer_reference": ("Leitweg-ID oder Referenz", "Leitweg-ID", "Käuferreferenz"),
    "flow": ("Volumenstrom l/h", "Volumenstrom in l/h", "Heizwasserdurchfluss l/h",
             "Durchfluss l/h", "Volumenstrom", "Heizwasserdurchfluss", "Heizwassermenge", "l/h"),
    "return_temp": ("Vereinbarte Rücklauftemperatur °C", "Vereinbarte Rücklauftemperatur in °C",
                    "Vereinbarte Rücklauftemperatur", "Rücklauftemperatur °C",
                    "Rücklauftemperatur"),
    "since": ("Leistung gültig ab", "Leistung ab"),
    "first_name": ("Vorname",),
    "house_number": ("Hausnummer", "Hausnr"),
}  # fmt: skip
LABELS = {name: headings[0] for name, headings in HEADINGS.items()}
NEEDED_FOR_NEW = (
    "number", "customer_number", "name", "street", "postcode", "city",
    "tariff_id", "signed_on", "starts_on", "kw", "yearly_kwh",
)  # fmt: skip
_NOT_ALWAYS = ("flow", "return_temp", "since", "first_name", "house_number")
EXPORTED = tuple(name for name in HEADINGS if name not in _NOT_ALWAYS)
# Columns that say nothing without another.
_DEPENDS_ON = {"first_name": "name", "house_number": "street"}
_KNOWN = {
    fold_heading(heading): (name, rank)
    for name, headings in HEADINGS.items()
    for rank, heading in enumerate(headings)
}


def further_columns() -> dict[str, str]:
    """Returns the labels of the figures, beyond the usual ones, that stored tariffs price by."""
    return {one.key: LABELS.get(one.key, one.label) for one in asked_for() if one.key not in USUAL}


def all_labels() -> dict[str, str]:
    return LABELS | further_columns()


def open_table(content: bytes, name: str) -> Table:
    """Returns the table under the row that looks most like a header, with its columns guessed."""
    sheets = [sheet for sheet in read_sheets(content, name) if not sheet.hidden]
    if not sheets:
        raise Refusal(f"{name}: Alle Blätter der Arbeitsmappe sind ausgeblendet.")
    headers = [max(sheet.head, key=_likeness) for sheet in sheets]
    header = max(headers, key=_likeness)
    enough = min(max(_likeness(header)[0], 2), 6)
    if rivals := [row for row in headers if row is not header and _likeness(row)[0] >= enough]:
        raise Refusal(
            f"Die Datei hat mehrere Tabellen mit Verträgen ({header.place}; {rivals[0].place}). "
            "Bitte jede als eigene Datei speichern."
        )
    table = Table(header, _guess(header))
    if next(table.rows(), None) is None:
        raise Refusal(f"{header.place}: Unter der Kopfzeile steht kein Vertrag.")
    return table


def check_matching(columns: Mapping[str, int]) -> None:
    if "number" not in columns:
        raise Refusal(f"Es fehlt die Spalte „{LABELS['number']}“.")
    for name, other in _DEPENDS_ON.items():
        if name in columns and other not in columns:
            raise Refusal(f"Zur Spalte „{LABELS[name]}“ fehlt die Spalte „{LABELS[other]}“.")


def unread_headings(headings: list[str], columns: Mapping[str, int]) -> list[str]:
    return [text for n, text in enumerate(headings) if text and n not in columns.values()]


def _likeness(row: Row) -> tuple[int, int]:
    """Scores a row as a header: by known headings (one alone may be a title), then by width."""
    known = sum(fold_heading(text) in _KNOWN for text in row.texts)
    return known if known > 1 else 0, sum(map(bool, row.texts))


def _guess(header: Row) -> dict[str, int]:
    found: dict[tuple[str, int], int] = {}
    named = {
        fold_heading(heading): (key, rank)
        for key, label in further_columns().items()
        for rank, heading in enumerate((label, f"Anzahl {label}"))
    } | _KNOWN
    for column, text in enumerate(header.texts):
        if (known := named.get(fold_heading(text))) and found.setdefault(known, column) != column:
            raise Refusal(
                f"{header.place}: Die Spalten {column_letters(found[known])} und "
                f"{column_letters(column)} heißen beide {quoted(text)}. Bitte eine umbenennen."
            )
    return {name: column for (name, _), column in sorted(found.items(), reverse=True)}

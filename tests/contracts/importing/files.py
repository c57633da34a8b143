"""Small made-up contracts files."""

from datetime import date

from contracts.importing.columns import open_table
from contracts.importing.workflow import ContractFile

TODAY = date(2025, 8, 15)
ROW = {
    "Vertragsnummer": "V-1",
    "Kundennummer": "K-1",
    "Name": "Beispielkunde 1",
    "Straße": "Musterstraße 1",
    "PLZ": "01234",
    "Ort": "Übungsdorf",
    "E-Mail": "",
    "Tarif": "beispiel",
    "Vertragsschluss": "01.11.2023",
    "Lieferbeginn": "01.01.2024",
    "Leistung kW": "15",
    "Zählergröße": "2,5",
    "Jahresverbrauch kWh": "27.000",
}


def row(number=1, changes=None):
    own = {"Vertragsnummer": f"V-{number}", "Kundennummer": f"K-{number}"}
    return ROW | own | {"Name": f"Beispielkunde {number}"} | (changes or {})


def csv(*rows):
    lines = [rows[0], *(one.values() for one in rows)]
    return "".join(";".join(line) + "\n" for line in lines).encode()


def load(content, since=TODAY):
    return ContractFile(open_table(content, "liste.csv"), since, TODAY).store("test")


def store(*rows, since=TODAY):
    return load(csv(*rows), since)


def capacities(contract):
    return [(str(one.since), str(one.kw)) for one in contract.capacities.all()]

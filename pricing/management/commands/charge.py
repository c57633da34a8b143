import re
from argparse import ArgumentParser
from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from common.errors import Refusal
from common.german import could_be_thousands, format_date, format_number
from common.management.base import date_option
from pricing.clause.charge import Charge, Metered, Supply, charge
from pricing.clause.measures import Connection, folded
from pricing.clause.units import Unit
from pricing.management.base import TariffCommand, number_option
from pricing.sheet.offline import offline_prices

_QUANTITIES = {
    "kw": "Leistung in kW",
    "meter": "Zählergröße in m³/h",
    "return-temp": "Rücklauftemperatur in °C, gemessen oder vereinbart; gilt als entschieden",
    "area": "Fläche in m²",
    "m3": "Warmwasser in m³",
    "flow": "vereinbarter Volumenstrom in l/h",
}


class Command(TariffCommand):
    help = "Berechnet das Entgelt für einen Zeitraum, beide Tage eingeschlossen."

    def add_arguments(self, parser: ArgumentParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("--from", required=True, metavar="DATE", help="erster Tag")
        parser.add_argument("--to", required=True, metavar="DATE", help="letzter Tag")
        parser.add_argument("--kwh", required=True, metavar="N", help="Verbrauch in ganzen kWh")
        for flag, meaning in _QUANTITIES.items():
            parser.add_argument(f"--{flag}", metavar="N", help=meaning)
        parser.add_argument(
            "--quantity",
            action="append",
            default=[],
            metavar="NAME=N",
            help="benannte Menge, etwa Wohnungen=3",
        )

    def run(self, **options: Any) -> None:
        first, last = (date_option(f"--{flag}", options[flag]) for flag in ("from", "to"))
        kwh = _quantity("kwh", options["kwh"])
        if kwh != int(kwh):
            raise Refusal("--kwh: Der Verbrauch wird in ganzen kWh angegeben.")
        kw, meter, temperature, area, m3, flow = (
            None if (text := options[flag.replace("-", "_")]) is None else _quantity(flag, text)
            for flag in _QUANTITIES
        )
        inputs = self.inputs(options)
        sheets = offline_prices(
            inputs.tariff, first, last, inputs.sources, inputs.signing_year, inputs.given
        )
        metered = [Metered(first, last, int(kwh))]
        named = _named(options["quantity"])
        known = {folded(one.quantity) for one in inputs.tariff.components.values()}
        for name in named.keys() - known:
            self.stderr.write(f"--quantity {name}: Nach dieser Menge geht kein Preis des Tarifs.")
        connection = Connection(
            kw, meter, area, flow=flow, return_temp=temperature, quantities=tuple(named.items())
        )
        result = charge(sheets, Supply(metered, [connection], temperature, m3))
        if options["json"]:
            self.print_json(result.model_dump(mode="json"))
        else:
            self.say("\n".join(_lines(result)))


def _named(settings: list[str]) -> dict[str, Decimal]:
    named: dict[str, Decimal] = {}
    for setting in settings:
        name, equals, text = (part.strip() for part in setting.partition("="))
        if not name or not equals:
            raise Refusal(
                f"--quantity {setting}: Erwartet wird NAME=ZAHL, zum Beispiel Wohnungen=3."
            )
        value = _quantity(f"quantity {name}", text)
        if named.setdefault(folded(name), value) != value:
            raise Refusal(f"--quantity {name}: Zwei verschiedene Werte sind angegeben.")
    return named


def _quantity(flag: str, text: str) -> Decimal:
    if could_be_thousands(text, ".") or could_be_thousands(text, ","):
        # Consumption comes in whole kWh, so there the mark can only part thousands.
        whole = re.sub(r"[.,]", "", text)
        if flag != "kwh":
            raise Refusal(
                f"--{flag}: „{text}“ ist mehrdeutig. Bitte {whole} oder {text}0 schreiben."
            )
        text = whole
    value = number_option(f"--{flag}", text)
    if not 0 <= value < 10**12:
        raise Refusal(f"--{flag}: {text} ist negativ oder zu groß.")
    return value


def _lines(result: Charge) -> Iterator[str]:
    if result.provisional:
        yield "VORLÄUFIG: Fehlende Indexwerte sind fortgeschrieben."
    if result.example:
        yield "MUSTER: Die Rechnung beruht auf Beispielwerten."
    for stretch in result.stretches:
        how = " (nach Gradtagen aufgeteilt)" if stretch.shared else ""
        span = f"{format_date(stretch.first)} bis {format_date(stretch.last)}"
        yield f"{span}: {format_number(stretch.kwh)} kWh{how}"
        for line in result.lines:
            if line.first == stretch.first:
                net = f"{format_number(line.net)} €{' netto' * bool(line.gross)}"
                yield f"  {line.name}: {line.explained}{', das sind' if line.gross else ' ='} {net}"
    if len({line.first for line in result.lines if line.unit is Unit.EUR_PER_M3}) > 1:
        yield "Das Warmwasser ist nach Tagen aufgeteilt."
    yield f"Netto: {format_number(result.net)} €"
    for tax in result.taxes:
        rate, net, vat = map(format_number, (tax.rate, tax.net, tax.vat))
        yield f"Umsatzsteuer {rate} % auf {net} €: {vat} €"
    yield f"Brutto: {format_number(result.gross)} €"

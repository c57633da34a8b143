"""What a contract's fields may hold. Forms and the import ask here, so that both agree."""

import re
from collections.abc import Iterator, Mapping
from typing import Any

from common.german import format_date
from contracts.models.contracts import SUPPLY_ADDRESS, Contract

MOST_KWH = 2 * 10**9
MOST_MEASURE = 10**7
MEASURE_PLACES = 3
_GERMANY = {"d", "de", "deu", "deutschland", "germany", "brd", "bundesrepublik deutschland"}
_POSTCODE = re.compile(r"(?:DE?[- ]?)?([0-9]{1,2})[. ,]?([0-9]{3})(?:[.,]0+)?")


def tidy(contract: dict[str, Any]) -> None:
    """Drops "Deutschland" as a country, and mends postcodes such as Excel's 1067 and 74.613."""
    if contract.get("country", "").casefold() in _GERMANY:
        contract["country"] = ""
    for name in _german_postcodes(contract):
        if found := _POSTCODE.fullmatch(contract[name]):
            contract[name] = (found[1] + found[2]).zfill(5)


def faults(contract: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
    """Yields the field and a message for each broken rule. Absent fields are not checked."""
    for name in _german_postcodes(contract):
        if not re.fullmatch(r"(?!00)[0-9]{5}", contract[name]):
            yield name, "Eine deutsche Postleitzahl hat fünf Ziffern, ab 01000."
    starts, ends = contract.get("starts_on"), contract.get("ends_on")
    if starts and ends and ends < starts:
        yield "ends_on", f"Das Lieferende liegt vor dem Lieferbeginn am {format_date(starts)}."
    if contract.get("channel") == Contract.Channel.EMAIL and contract.get("email") == "":
        yield "email", "Für den Versand per E-Mail fehlt die E-Mail-Adresse."
    if any(contract.get(name) for name in SUPPLY_ADDRESS):
        for name in SUPPLY_ADDRESS:
            if contract.get(name) == "":
                yield name, "Eine eigene Lieferstelle braucht Straße, PLZ und Ort."


def _german_postcodes(contract: Mapping[str, Any]) -> list[str]:
    names = ("supply_postcode",) if contract.get("country") else ("postcode", "supply_postcode")
    return [name for name in names if contract.get(name)]

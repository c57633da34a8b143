"""Adds, moves and removes the editor's rows: for a pressed button, and to match the formulas."""

from dataclasses import dataclass

from pricing.clause.units import Unit
from pricing.tariffs.forms.names import keys_in, names_in
from pricing.tariffs.forms.parts import FormPart
from pricing.tariffs.forms.symbol_forms import SymbolForm
from pricing.tariffs.forms.tariff_forms import TariffForm


@dataclass(frozen=True)
class Matched:
    added: list[FormPart]
    removed: list[FormPart]


def press(form: TariffForm, button: str) -> None:
    """Carries out a button: `add PREFIX GROUP`, `fee`, `raise PREFIX` or `remove PREFIX`."""
    parts = {part.prefix or "tariff": part for part in form.walk()}
    match button.split():
        case ["fee"]:
            _focus(form.add_row("components", {"unit": Unit.EUR}))
        case ["add", prefix, "tiers"] if prefix in parts and "tiers" in parts[prefix].groups:
            _focus(_add_tier(parts[prefix]))
        case ["add", prefix, group] if prefix in parts and group in parts[prefix].groups:
            _focus(parts[prefix].add_row(group, {}))
        case ["raise", prefix] if (row := parts.get(prefix)) and row.parent:
            row.parent.raise_row(row)
            _focus(row)
        case ["remove", prefix] if (row := parts.get(prefix)) and row.parent:
            siblings, position = row.parent.rows[row.group], row.position
            row.parent.remove_row(row)
            _focus(siblings[max(position - 2, 0)] if siblings else row.parent)


def _add_tier(component: FormPart) -> FormPart:
    if component.rows["tiers"]:
        return component.add_row("tiers", {})
    # One tier makes no scale, and the price typed so far is the first tier's.
    prices = {name: component.text(name) for name in ("base", "base_by_signing_year")}
    first = component.add_row("tiers", prices)
    component.add_row("tiers", {})
    return first


def _focus(part: FormPart) -> None:
    part.fields[part.first_field].widget.attrs["autofocus"] = True
    holder: FormPart | None = part
    while holder:
        holder.is_open, holder = True, holder.parent


def _formula(part: FormPart) -> str:
    return "" if "formula" in part.unused() else part.text("formula")


def match_symbols(form: TariffForm) -> Matched:
    """Adds a row for each symbol that a formula names, and removes unused rows that are blank."""
    components, symbols = form.rows["components"], form.rows["symbols"]
    blank = {row.sign: row for row in symbols if row.is_blank}
    known = [row.sign for row in (*components, *symbols) if row not in blank.values()]
    own = {
        component: [row.sign for row in component.rows["symbols"] if row.text("kind")]
        for component in components
    }
    anywhere = [key for keys in own.values() for key in keys]
    holders = [part for part in form.walk() if "formula" in part.fields]
    wanted: list[str] = []
    for part in holders:
        defined = [*known, *own.get(part, own.get(part.parent, anywhere)), *wanted]
        wanted += [key for key in keys_in(_formula(part), defined, own=False) if key not in defined]
    added = [
        form.add_row("symbols", SymbolForm.fresh | {"key": key})
        for key in wanted
        if key not in blank
    ]
    # While a formula is half typed, nobody knows which symbols it will need.
    readable = all(names_in(_formula(part), tuple(known)) is not None for part in holders)
    removed = [row for key, row in blank.items() if readable and key not in wanted]
    for row in removed:
        form.remove_row(row)
    return Matched(added, removed)


def needed_by(form: TariffForm, component: FormPart) -> list[FormPart]:
    """Returns the component, and all symbols and other components that its price rests on."""
    shared = [*form.rows["components"], *form.rows["symbols"]]
    keys = [part.sign for part in form.walk() if part.sign]
    needed = [component]
    for holder in needed:  # Grows while it is read.
        for part in (holder, *holder.rows.get("symbols", ())):
            used = keys_in(_formula(part), keys, own=False)
            needed.extend([row for row in shared if row.sign in used and row not in needed])
    return needed

"""Corrects a mistyped figure in every version that shares it, wherever it was noticed."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import date
from decimal import Decimal

from django.db import transaction

from common.errors import Refusal
from common.german import format_date, format_number
from pricing.clause.clauses import clauses_of
from pricing.clause.tariff_file import tariff_from_data
from pricing.clause.terms import Terms
from pricing.clause.tree import write
from pricing.models import Tariff, TariffVersion
from pricing.tariffs.figures import BaseFigure, Path, figures_of, put
from pricing.tariffs.remarks import restatements
from pricing.tariffs.versions import MendedVersion, store_version

__all__ = ["BaseFigure", "MendedVersion", "base_figures", "mend"]


def base_figures(version: TariffVersion) -> list[BaseFigure]:
    """Returns the version's figures. A chained base value is followed by the one it came from."""
    return [figure for _, _, figure in _figures(version)]


@transaction.atomic
def mend(
    version: TariffVersion, right: Mapping[str, Decimal], reason: str, actor: str
) -> list[MendedVersion]:
    """Sets the figures, given by key, here and in the earlier and later versions that share them.

    Returns the changed versions, oldest first. Sheets and drafts are left to the caller.
    """
    tariff = Tariff.objects.select_for_update().get(pk=version.tariff_id)
    current = next((one for one in tariff.current_versions() if one == version), None)
    if current is None or current.revision != version.revision:
        raise Refusal("Diese Fassung wurde inzwischen geändert. Bitte prüfen Sie sie noch einmal.")
    if not reason.strip():
        raise Refusal("Bitte geben Sie den Grund der Berichtigung an.")
    known = {figure.key: (day, path, figure) for day, path, figure in _figures(current)}
    if right.keys() - known.keys():
        raise Refusal("Eine der Zahlen gibt es in dieser Fassung nicht. Bitte die Seite neu laden.")
    wanted: dict[date, dict[Path, Decimal]] = {}
    for key, value in right.items():
        day, path, figure = known[key]
        if value != figure.value:
            wanted.setdefault(day, {})[path] = value

    mended: dict[date, MendedVersion] = {}
    for day, values in sorted(wanted.items()):
        terms = _with_figures(tariff.versions_from(day)[0].terms, values)
        stored = store_version(terms, actor, correction=reason.strip(), earlier_too=True)
        if stored.notes:
            advice = "Soll jene Fassung so bleiben, berichtigen Sie diese beim Tarif im Editor."
            raise Refusal([*stored.notes, advice])
        for one in (MendedVersion(stored.version, stored.changes), *stored.others):
            so_far = mended.get(one.version.valid_from, one).changes
            changes = so_far | {
                label: (so_far.get(label, (old,))[0], new)
                for label, (old, new) in one.changes.items()
            }
            if changes:
                mended[one.version.valid_from] = MendedVersion(one.version, changes)
    return [mended[day] for day in sorted(mended)]


def _figures(version: TariffVersion) -> Iterator[tuple[date, Path, BaseFigure]]:
    """Yields each figure with the first day of the version that has it, and its path there."""
    earlier = [v for v in version.tariff.current_versions() if v.valid_from < version.valid_from]
    history = [(one, figures_of(one.terms)) for one in reversed(earlier)]
    for path, figure in figures_of(version.terms).items():
        yield (
            version.valid_from,
            path,
            figure if earlier else _named_if_rebased(version, path, figure),
        )
        later, value, origin = version, figure, None
        for one, figures in history if path[-3:-2] == ("symbols",) else ():
            if not (held := figures.get(path)):
                break
            if held != value:
                if not _is_chained(later, str(path[-2])):
                    break
                origin = one, held
            later, value = one, held
        if origin:
            day, held = origin[0].valid_from, origin[1]
            label = f"{held.label} vor der Umbasierung, Fassung ab {format_date(day)}"
            yield day, path, replace(held, key=f"{day}-{held.key}", label=label)


def _named_if_rebased(version: TariffVersion, path: Path, figure: BaseFigure) -> BaseFigure:
    """A first version that was rebased in place no longer has the contract's own figure."""
    names = version.terms.components if path[-3:-2] == ("symbols",) else ()
    steps = [one for name in names for one in restatements(version.remark, str(path[-2]), name)]
    if step := next((one for one in steps if one.new == figure.value), None):
        how = f"umbasiert aus {format_number(step.old)}; nicht die Zahl des Vertrags eintragen"
        return replace(figure, label=f"{figure.label} ({how})")
    return figure


def _is_chained(version: TariffVersion, symbol: str) -> bool:
    names = version.terms.components
    return any(one.factor for name in names for one in restatements(version.remark, symbol, name))


def _with_figures(terms: Terms, values: Mapping[Path, Decimal]) -> Terms:
    data = terms.as_data()
    for path, value in values.items():
        put(data, path, f"{value:f}")
    # A formula may print a base value as a number, which would keep the mistake. It gets G0.
    after = clauses_of(tariff_from_data(data))
    for name, clause in clauses_of(terms).items():
        own = data["components"][name]
        formula = after[name].formula
        if clause.formula and formula and write(clause.formula) != write(formula):
            own["formula"] = write(clause.formula)
        for key, helper in clause.helpers.items():
            if write(helper) != write(after[name].helpers[key]):
                holder = own if "formula" in own.get("symbols", {}).get(key, {}) else data
                holder["symbols"][key]["formula"] = write(helper)
    return tariff_from_data(data)

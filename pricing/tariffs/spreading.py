"""Works out what editing, adding or deleting one version means for the others. Stores nothing."""

from dataclasses import dataclass, field
from functools import cached_property

from common.errors import Refusal
from common.german import format_date, format_number, join_words
from pricing.clause.clauses import clauses_of
from pricing.clause.terms import Terms
from pricing.models import TariffVersion
from pricing.tariffs.carrying import Carried, carry
from pricing.tariffs.comparison import differences
from pricing.tariffs.figures import figures_of
from pricing.tariffs.remarks import restatements, retold

_START = "Tarif, Gültig ab"


@dataclass(frozen=True)
class Rewrite:
    version: TariffVersion
    terms: Terms
    remark: str

    @cached_property
    def changes(self) -> dict[str, tuple[str, str]]:
        changes = differences(self.version.terms, self.terms)
        if self.remark.split() != self.version.remark.split():
            changes["Hinweis auf dem ersten Preisblatt"] = (self.version.remark, self.remark)
        return changes


@dataclass
class Spread:
    """`rewrites` are oldest first. `in_earlier` tells of copied fields that earlier ones keep."""

    rewrites: list[Rewrite] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)
    in_earlier: list[str] = field(default_factory=list)
    chained: list[str] = field(default_factory=list)


def of_edit(
    versions: list[TariffVersion],
    target: TariffVersion,
    terms: Terms,
    remark: str,
    *,
    earlier_too: bool,
    is_mistake: bool,
) -> Spread:
    position, spread = versions.index(target), Spread()
    earlier, later = versions[:position], versions[position + 1 :]
    passed = [one for one in earlier if one.valid_from > terms.valid_from]
    if passed := passed + [one for one in later if one.valid_from < terms.valid_from]:
        raise Refusal(
            f"Die Fassung lässt sich nicht über die ab dem {_day(passed[0])} hinweg verschieben, "
            "denn die eine baut auf der anderen auf. Legen Sie für den neuen Tag eine neue Fassung "
            "an, und löschen Sie dann diese."
        )
    changed = {target: terms} | _onward(target.terms, terms, later, spread.doubts)
    if earlier_too:
        changed |= _onward(target.terms, terms, earlier[::-1], spread.doubts)
    elif earlier:
        spread.in_earlier = _held_by(earlier[-1], target.terms, terms, is_mistake)
    spread.chained = _sources_of_chained(versions, changed)
    for before, one in zip([None, *versions], versions, strict=False):
        now, text = changed.get(one, one.terms), remark if one == target else one.remark
        if before and (before in changed or one in changed):
            text = retold(text, (before.terms, one.terms), (changed.get(before, before.terms), now))
        elif one in changed:
            # The first version may have been rebased in place.
            text = retold(text, (one.terms, one.terms), (one.terms, now))
        if one in changed or text != one.remark:
            spread.rewrites.append(Rewrite(one, now, text))
    return spread


def of_deletion(versions: list[TariffVersion], gone: TariffVersion) -> Spread:
    """Takes back, in the later versions, what the deleted one had changed."""
    position, spread = versions.index(gone), Spread()
    if not position:
        return spread
    was, now, later = gone.terms, versions[position - 1].terms, versions[position + 1 :]
    changed = _onward(was, now, later, spread.doubts)
    for one in later:
        terms = changed.get(one, one.terms)
        remark = retold(one.remark, (was, one.terms), (now, terms))
        if one in changed or remark != one.remark:
            spread.rewrites.append(Rewrite(one, terms, remark))
        was, now = one.terms, terms
    return spread


def taken_back(versions: list[TariffVersion], terms: Terms) -> list[str]:
    """Says what the next version would undo of a version that is put in between two."""
    before = [one for one in versions if one.valid_from < terms.valid_from]
    if not before or len(before) == len(versions):
        return []
    following = versions[len(before)]
    if not (labels := _copied_labels(before[-1].terms, terms, following)):
        return []
    return [
        f"Ab dem {_day(following)} gilt wieder der bisherige Stand, denn die Fassung dieses Tages "
        f"enthält ihn noch: {labels}. Soll die Änderung bleiben, bearbeiten Sie danach auch jene."
    ]


def _onward(
    old: Terms, new: Terms, versions: list[TariffVersion], doubts: list[str]
) -> dict[TariffVersion, Terms]:
    """Hands the change from each version to the next, until one has nothing of it to change."""
    changed = {}
    for one in versions:
        carried = _carried(old, new, one)
        # An earlier version cannot be derived from the mistake. It can only hold the same figure.
        if carried.doubts and (one.valid_from > old.valid_from or _holds_any(one, old, new)):
            doubts.append(
                f"Die Fassung ab dem {_day(one)} weicht hier schon ab, und ob sie sich mit ändern "
                f"muss, lässt sich nicht erkennen: {'; '.join(carried.doubts)}. Sie bliebe darin, "
                "wie sie ist."
            )
        if carried.terms.as_data() == one.terms.as_data():
            break
        old, new = one.terms, carried.terms
        changed[one] = new
    return changed


def _holds_any(version: TariffVersion, old: Terms, new: Terms) -> bool:
    right = figures_of(new)
    wrong = {one.value for path, one in figures_of(old).items() if one != right.get(path)}
    return any(one.value in wrong for one in figures_of(version.terms).values())


def _carried(old: Terms, new: Terms, version: TariffVersion) -> Carried:
    # A remark tells how the version came from the one before, not from the one after.
    remark = version.remark if version.valid_from > old.valid_from else ""
    try:
        carried = carry(old, new, version.terms, remark)
        clauses_of(carried.terms)
    except Refusal as refusal:
        lead = (
            f"Die Änderung lässt sich nicht in die Fassung ab dem {_day(version)} übernehmen. "
            "Bitte bearbeiten Sie zuerst jene."
        )
        raise Refusal([lead, *refusal.problems]) from None
    return carried


def _copied_labels(old: Terms, new: Terms, version: TariffVersion) -> str:
    """Names the changed fields that the version still has as they were."""
    unlike = differences(old, version.terms)
    return "; ".join(
        label for label in differences(old, new) if label not in unlike and label != _START
    )


def _held_by(earlier: TariffVersion, old: Terms, new: Terms, is_mistake: bool) -> list[str]:
    """Says what the earlier version has too: any field for a mistake, otherwise only figures."""
    held, right = figures_of(earlier.terms), figures_of(new)
    figures = [
        f"{one.label} {format_number(one.value)}"
        for path, one in figures_of(old).items()
        if path in held and path in right
        if (held[path].unit, held[path].value)
        == (one.unit, one.value)
        != (one.unit, right[path].value)
    ]
    what = _copied_labels(old, new, earlier) if is_mistake else join_words(figures)
    if not what:
        return []
    return [
        f"Dasselbe steht schon in der Fassung ab dem {_day(earlier)}, und dort bleibt es: {what}. "
        "War es von Anfang an falsch, muss auch jene berichtigt werden."
    ]


def _sources_of_chained(
    versions: list[TariffVersion], changed: dict[TariffVersion, Terms]
) -> list[str]:
    """Tells of a chained base value that is changed, while the one that it came from stays."""
    first = next(one for one in versions if one in changed)
    if first == versions[0]:
        return []
    now, said = clauses_of(changed[first]), []
    for name, clause in clauses_of(first.terms).items():
        for key, symbol in clause.symbols.items():
            steps = restatements(first.remark, key, name)
            right = now[name].symbols.get(key) if name in now else None
            if steps and steps[0].factor and right and right.base != symbol.base:
                said.append(
                    f"Der Basiswert {key}0 wurde aus dem Wert {format_number(steps[0].old)} der "
                    f"Fassung ab dem {_day(versions[versions.index(first) - 1])} umgerechnet. War "
                    "schon dieser falsch, berichtigen Sie stattdessen ihn. Die Umrechnung folgt."
                )
    return list(dict.fromkeys(said))


def _day(version: TariffVersion) -> str:
    return format_date(version.valid_from)

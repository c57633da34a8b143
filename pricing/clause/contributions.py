"""What each symbol contributed to a change, and the fuel share (§ 24 Abs. 4 AVBFernwärmeV)."""

from collections.abc import Mapping, Sequence
from datetime import date
from fractions import Fraction

from common.exact import round_half_up
from pricing.clause.clauses import Clause, involved_in
from pricing.clause.evaluation import Evaluation
from pricing.clause.parser import FormulaError
from pricing.clause.record import ComponentRecord, Contribution, Figure, Shares, SymbolRecord
from pricing.clause.terms import Role
from pricing.clause.tree import Moment, Ref, Sum, refs

CONTRIBUTION_PLACES = 6
Values = Mapping[str, Fraction]


def unrounded_price(clause: Clause, figures: Mapping[Ref, Figure], values: Values) -> Fraction:
    """Evaluates the formula without rounding, with `values` in place of some current figures."""
    assert clause.formula
    return _unrounded(clause.formula, clause, figures, values)


def _unrounded(
    tree: Sum, clause: Clause, figures: Mapping[Ref, Figure], values: Values
) -> Fraction:
    known = {Ref(key): value for key, value in values.items()}

    def lookup(ref: Ref) -> Fraction:
        if ref not in known:
            helper = clause.helpers.get(ref.key) if ref.moment is Moment.CURRENT else None
            if helper and figures[ref].origin == "formula":
                known[ref] = Evaluation(helper, lookup).value
            else:
                known[ref] = figures[ref].exact
        return known[ref]

    return Evaluation(tree, lookup).value


def shares_of(
    clause: Clause,
    figures: Mapping[Ref, Figure],
    symbols: Mapping[str, SymbolRecord],
    before: ComponentRecord | None,
    before_day: date | None,
    through: Sequence[str] = (),
    is_held: bool = False,
) -> Shares | None:
    """Returns what each symbol added to the first tier's change, or None if the formula fails.

    `through` are the other prices with fuels in them. `is_held` says that the price did not move.
    """
    roles, opened = _movers(clause, figures)
    movers = list(roles)
    fuels = [key for key in movers if roles[key] == "fuel"]

    def starting(key: str) -> Figure | None:
        return figures.get(Ref(key, Moment.PREVIOUS)) or figures.get(Ref(key, Moment.BASE))

    start = {key: figure.exact for key in movers if (figure := starting(key))}
    start_price = starting(clause.key)
    start = _with_printed_bases(clause, figures, movers, start, start_price)
    try:
        old, since = _old_values(movers, start, symbols, before), before_day
        comparable = True
        if old is None:
            old = _base_state(clause, figures, movers, start, start_price)
            comparable = old is not None or all(key in start for key in fuels)
            # The symbols inside a chained factor have no previous value of their own.
            if (
                not old
                and before_day
                and any(Ref(key, Moment.PREVIOUS) in figures for key in opened)
            ):
                comparable = False
            old = old or {key: start.get(key, figures[Ref(key)].exact) for key in movers}
            since = before_day if clause.is_chained else None
        old_price = unrounded_price(clause, figures, old)
        moves = {
            key: unrounded_price(clause, figures, old | {key: figures[Ref(key)].exact}) - old_price
            for key in movers
        }
        weight = _weight(
            clause, _at_start(clause, figures, start, opened), start, fuels, start_price
        )
    except FormulaError:
        return None
    # Behind a threshold, nobody can say how much of each part's move has reached the price.
    is_hidden = any(clause.symbols[key].threshold_percent is not None for key in opened)
    if is_held or is_hidden:
        moves = dict.fromkeys(movers, Fraction(0))
        comparable = is_held
    if through:
        weight, comparable = None, is_held
    total = sum(moves.values(), Fraction(0))
    of_fuel = sum((moves[key] for key in fuels), Fraction(0))
    return Shares(
        since=since,
        contributions=tuple(
            Contribution(
                symbol=key, role=roles[key], amount=round_half_up(move, CONTRIBUTION_PLACES)
            )
            for key, move in moves.items()
        ),
        fuel_symbols=tuple(fuels),
        fuel_weight=None if weight is None else round_half_up(100 * weight, 1),
        fuel_part_of_change=(
            round_half_up(100 * of_fuel / total, 1) if fuels and total and comparable else None
        ),
        comparable=comparable,
        through=tuple(through),
    )


def fuelled_prices(clause: Clause, clauses: Mapping[str, Clause]) -> list[str]:
    """Returns the other prices in the formula that move with a fuel, directly or not."""
    read = (ref.key for ref in clause.refs if ref.moment is Moment.CURRENT and ref.key in clauses)
    return [
        key
        for key in read
        if any(
            s.role == "fuel" for k in involved_in(key, clauses) for s in clauses[k].symbols.values()
        )
    ]


def _movers(
    clause: Clause, figures: Mapping[Ref, Figure]
) -> tuple[dict[str, Role | None], list[str]]:
    """Returns the keys that can change with their roles, and the computed symbols seen through.

    A part without a role takes that of the symbol which it is in.
    """
    assert clause.formula
    movers: dict[str, Role | None] = {}
    opened: list[str] = []
    queue: list[tuple[Ref, Role | None]] = [(ref, None) for ref in refs(clause.formula)]
    for ref, outer in queue:  # Grows while it is read.
        if ref.moment is not Moment.CURRENT or ref.key in movers or ref.key in opened:
            continue
        symbol = clause.symbols.get(ref.key)
        role = (symbol.role or outer) if symbol else None
        if symbol and figures[ref].origin == "formula" and clause.is_seen_through(ref.key):
            opened.append(ref.key)
            queue += [(part, role) for part in refs(clause.helpers[ref.key])]
        elif not symbol or symbol.value is None or symbol.has_base:
            movers[ref.key] = role
    return movers, opened


def _at_start(
    clause: Clause, figures: Mapping[Ref, Figure], start: Values, opened: Sequence[str]
) -> Mapping[Ref, Figure]:
    """Returns the figures as if each factor's base or last value were where its parts start."""
    moments = (Moment.PREVIOUS, Moment.BASE)
    chained = (ref for key in opened for one in moments if (ref := Ref(key, one)) in figures)
    return {**figures} | {
        ref: figures[ref].model_copy(
            update={"exact": _unrounded(clause.helpers[ref.key], clause, figures, start)}
        )
        for ref in chained
    }


def _old_values(
    movers: list[str],
    start: Values,
    symbols: Mapping[str, SymbolRecord],
    before: ComponentRecord | None,
) -> dict[str, Fraction] | None:
    """Returns the previous adjustment's figures on today's bases, or None if one is unknown."""
    old = {}
    for key in movers:
        now, then = symbols.get(key), before.symbol(key) if before else None
        if now and now.previous:
            old[key] = start[key]
        elif now and then and then.current:
            old[key] = then.current.exact
            if now.base and then.base and then.base.exact:
                old[key] *= now.base.exact / then.base.exact
        else:
            return None
    return old


def _with_printed_bases(
    clause: Clause,
    figures: Mapping[Ref, Figure],
    movers: list[str],
    start: Values,
    start_price: Figure | None,
) -> dict[str, Fraction]:
    """Adds divisors like the 95,3 of G/95,3 to `start` if the formula then gives the base price."""
    printed = {key: Fraction(n) for key, n in clause.bare_divisors.items() if key in movers}
    # The divisor of a symbol that is only added on, as in CO2/10, is no base.
    with_role = {key: base for key, base in printed.items() if clause.symbols[key].role}
    for guess in filter(None, (printed, with_role)):
        if _base_state(clause, figures, movers, {**start, **guess}, start_price):
            return {**start, **guess}
    return dict(start)


def _base_state(
    clause: Clause,
    figures: Mapping[Ref, Figure],
    movers: list[str],
    start: Values,
    start_price: Figure | None,
) -> dict[str, Fraction] | None:
    """Returns each symbol's base (0 if it has none), or None unless these give `start_price`."""
    without = {key: start.get(key, Fraction(0)) for key in movers}
    try:
        if start_price and unrounded_price(clause, figures, without) == start_price.exact:
            return without
    except FormulaError:
        pass
    return None


def _weight(
    clause: Clause,
    figures: Mapping[Ref, Figure],
    start: Values,
    fuels: list[str],
    start_price: Figure | None,
) -> Fraction | None:
    """Returns the per cent that the price moves when the fuels move by 1 % from their base."""
    indexed = [key for key in fuels if key in start]
    if not indexed or not start_price or not start_price.exact:
        return None
    nudge = Fraction(1, 10**9)
    nudged = {**start, **{key: start[key] * (1 + nudge) for key in indexed}}
    rise = unrounded_price(clause, figures, nudged) - unrounded_price(clause, figures, start)
    return rise / nudge / start_price.exact

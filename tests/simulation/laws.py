"""The four laws, checked against what customers have really got.

`made` and `delivered` look at each paper at the moment it is made or leaves. `check` runs whenever
the overview is empty. A breach is noted and the history goes on, so one history can show several.
"""

from dataclasses import replace
from datetime import date, timedelta
from fractions import Fraction
from itertools import zip_longest

from billing.models import Bill
from tests.simulation import oracle
from tests.simulation.oracle import DAY, Unknown
from tests.simulation.world import decimal, serving

AMOUNTS = "1 documents add up, and no day is left out"
TOLD = "2 each price is told once, and „bisher“ is true"
POST = "3 nothing wrong or posted goes out"
DATES = "4 true dates, and no number twice"
OVERVIEW = "the overview can be emptied"
TIME_TO_PAY = timedelta(days=21)


def shown(nets):
    return ", ".join(f"{key} {net and decimal(net)}" for key, net in nets.items()) or "nothing"


def made(world, paper):
    if paper.dated != paper.made_on:
        what = "bill" if paper.number else "letter"
        world.breach(DATES, f"a {what} carries another day", f"{paper}, is dated {paper.dated}")
    if not paper.number:
        return
    if paper.due_on and paper.due_on != paper.made_on + TIME_TO_PAY:
        world.breach(DATES, "a bill is due on the wrong day", f"{paper}, is due {paper.due_on}")
    if (first := world.numbers_given.setdefault(paper.number, paper)) is not paper:
        world.breach(DATES, "a number was given twice", f"{first}; {paper}")
    if paper.charges:
        _rests_on_decided_sheets(world, paper)
    others = [one for one in world.books.issued if one.contract == paper.contract]
    later = [first for first, _ in _billed(others) if first > paper.period[1]]
    if later and "monatlicher Abschlag" in paper.text:
        world.breach(POST, "a bill for an old period announces an instalment", paper)
    world.books.issued.append(paper)


def _rests_on_decided_sheets(world, paper):
    account = world.typed.accounts[paper.contract]
    right = world.right_prices(account, paper.sheets, paper.period[1])
    levels = [one.level for one in serving(paper.sheets, account)]
    if any(one.provisional for one in levels if one.day <= paper.period[1]):
        return  # The bill says so, and its correction follows by itself.
    for day in oracle.firsts(*paper.period):
        used, due = ([one for one in found if one.day <= day][-1] for found in (levels, right))
        if not used.costs_as(due):
            what = "revision" if used.nets != due.nets else "VAT rate"
            detail = f"{paper}: {shown(used.nets)} on {day}, not {shown(due.nets)}"
            world.breach(AMOUNTS, f"a bill was issued on a sheet with an undecided {what}", detail)


def delivered(world, paper, address=None):
    """Puts the paper into the customer's mailbox. `address` is that of a mail."""
    how, account = "mailed" if address else "printed", world.typed.accounts[paper.contract]
    if paper in world.books.mailbox:
        world.breach(POST, f"a paper that had gone out was {how} again", paper)
        return
    if address and address != account.email:
        world.breach(POST, "a mail went to an address that was mended", f"{paper}, to {address}")
    levels = [one.level for one in serving(world.standing(), account)]
    if fault := (_bill_fault if paper.number else _letter_fault)(world, paper, account, levels):
        world.breach(POST, f"{fault} was {how}", paper)
    world.books.mailbox.append(paper)


def _bill_fault(world, paper, account, levels):
    if not paper.charges:
        return ""
    own = [one for one in world.books.issued if one.contract == paper.contract]
    later = [one for one in own if one.serial > paper.serial and one.period[0] == paper.period[0]]
    if later:
        # A clerk may send a cancelled bill along with its cancellation.
        return "a bill that a correction had overtaken" if later[0].is_correction else ""
    try:
        right = oracle.gross(account, levels, *paper.period)
    except Unknown:
        right = None
    if paper.gross != right or account.supplied(*paper.period) != paper.period:
        water = " with hot water" if account.water else ""
        return f"a bill{water} that would come out differently"
    return ""


def _letter_fault(world, paper, account, levels):
    spans = {level.day: (level, last) for level, last in _spans(levels)}
    for told in paper.told:
        level, last = spans.get(told.day, (None, None))
        if not level or not _tells(told, level):
            return "a letter about a replaced sheet"
        if not account.supplied(told.day, last):
            return "a letter to a customer who had left"
    return ""


def _tells(told, level):
    """A customer without hot water need not hear its price."""
    return (
        {"AP", "GP"} <= told.nets.keys()
        and told.nets.items() <= level.nets.items()
        and told.grosses.items() <= level.grosses.items()
    )


def _spans(levels):
    """Each level with its last day."""
    pairs = zip_longest(levels, levels[1:])
    return [(level, after.day - DAY if after else date.max) for level, after in pairs]


def offered(world, paper):
    """A print file holds this paper although the overview is empty."""
    posted = paper in world.books.mailbox
    kind = "a paper that was posted" if posted else "a paper that no task asks for"
    world.breach(POST, f"{kind} is still offered for printing", paper)


def check(world):
    world.checks += 1
    sheets = world.standing()
    until = max([world.today, *(one.level.day for one in sheets)])
    for account in world.typed.accounts.values():
        got = [one for one in world.books.mailbox if one.contract == account.number]
        got.sort(key=lambda paper: paper.serial)
        right = world.right_prices(account, sheets, until)
        levels = [one.level for one in serving(sheets, account)]
        bills = [paper for paper in got if paper.number]
        _sheets_are_right(world, account, levels, right)
        _bills_add_up(world, account, bills, right)
        _no_day_is_left_out(world, account, bills)
        _prices_were_told(world, account, got, levels)
        _former_prices_are_true(world, account, got, right)


def _sheets_are_right(world, account, levels, right):
    by_day = {level.day: level for level in levels}
    for due in right:
        level = by_day.get(due.day)
        if not level and due.day <= world.today:
            world.breach(AMOUNTS, "a day has no sheet", f"{due.day} for {account.number}")
        elif level and not level.costs_as(due):
            what = "prices" if level.nets != due.nets else "VAT"
            where = " after a rebasing" if due.day >= world.typed.rebased_from else ""
            detail = (
                f"{due.day} for {account.number}: {shown(level.nets)} at {level.vat} %, "
                f"not {shown(due.nets)} at {due.vat} %"
            )
            world.breach(AMOUNTS, f"a sheet with wrong {what} stands{where}", detail)


def _billed(bills):
    """The periods that these papers charge for in the end."""
    periods = {}
    for paper in bills:
        first, last = paper.period
        periods[first] = last if paper.charges else None
    return sorted((first, last) for first, last in periods.items() if last)


def _bills_add_up(world, account, bills, right):
    periods = [part for period in _billed(bills) if (part := account.supplied(*period))]
    try:
        gross = sum((oracle.gross(account, right, *period) for period in periods), Fraction(0))
    except Unknown as lack:
        world.breach(AMOUNTS, "a bill stands on data that is gone", f"{account.number}: {lack}")
        return
    owed = gross - sum(oracle.paid(account, *period) for period in periods)
    asked = sum((paper.asks for paper in bills), Fraction(0))
    journal = Bill.objects.filter(contract__number=account.number).values_list("gross", flat=True)
    booked = Fraction(sum(journal))
    numbers = ", ".join(paper.number for paper in bills)
    if asked != owed:
        detail = f"{account.number} ({numbers}): {decimal(asked)}, not {decimal(owed)}"
        water = " with hot water" if account.water else ""
        world.breach(AMOUNTS, f"a customer{water} was asked for a wrong amount", detail)
    elif booked != gross:
        detail = f"{account.number} ({numbers}): {decimal(booked)}, not {decimal(gross)}"
        world.breach(AMOUNTS, "the journal holds a wrong amount", detail)


def _no_day_is_left_out(world, account, bills):
    def months(periods):
        parts = filter(None, (account.supplied(*period) for period in periods))
        return [month for part in parts for month in oracle.firsts(*part)]

    def own(spans):
        return [span[1:] for span in spans if span[0] == account.number]

    billed = months(_billed(bills))
    if len(billed) > len(set(billed)):
        world.breach(AMOUNTS, "a day was billed twice", account.number)
    settled = {*billed, *months(own(world.books.waived))}
    behind = months([(account.starts_on, max(billed))]) if billed else []
    for kind, due in (
        ("a day is unbilled behind a billed one", behind),
        ("a day that a run covered is unbilled", months(own(world.books.covered))),
    ):
        if left := sorted(set(due) - settled):
            world.breach(AMOUNTS, kind, f"{account.number} from {left[0]}")
            return


def _prices_were_told(world, account, got, levels):
    last_told = {}
    for paper in (one for one in got if not one.number):
        for told in paper.told:
            # Provisional prices are told again once they are final, even if they stay the same.
            if (before := last_told.get(told.day)) and replace(before, before=told.before) == told:
                world.breach(TOLD, "the same prices were told twice", paper)
            last_told[told.day] = told
    if world.shape.notice != "letter":
        return
    for level, last in _spans(levels):
        last = min(last, _next_change(world, level.day) - DAY)
        if account.supplied(level.day, last) and last >= account.entered_on:
            detail = f"{account.number}, prices from {level.day}"
            if level.day not in last_told:
                late = account.starts_on > level.day or account.entered_on > level.day
                who = "a customer who came later" if late else "a customer"
                world.breach(TOLD, f"{who} was never told a price", detail)
            elif not _tells(last_told[level.day], level):
                world.breach(TOLD, "a customer was last told a price that was replaced", detail)


def _next_change(world, day):
    """Returns the next day that needs a sheet, whether or not that sheet is approved yet."""
    months = {*world.shape.energy_months, world.shape.standing_month}
    days = [one for one in oracle.firsts(day, day + timedelta(days=400)) if one.month in months]
    return min(one for one in (*days, *world.typed.vat, world.typed.rebased_from) if one > day)


def _former_prices_are_true(world, account, got, right):
    """A paper may leave the former prices out, but those that it states must be true.

    Where a bill has come since the last letter, the next letter may go by either. A contract
    that was entered late may have paid prices that have no sheet yet.
    """
    known, by_letter, corrected = {}, {}, {}
    for paper in got:
        levels = [one.level for one in serving(paper.sheets, account)]
        for told in paper.told:
            earlier = [level.nets for level in levels if level.day < told.day]
            heard = [day for day in known if day <= told.day]
            if paper.number:
                true, kind = earlier[-1] if earlier else {}, "„vorher“ on a bill"
            elif heard:
                true, kind = known[max(heard)], "„bisher“ in a letter"
            else:
                supplied = earlier and account.starts_on < told.day
                true, kind = earlier[-1] if supplied else {}, "„bisher“ in a first letter"
            written = [day for day in by_letter if day <= told.day and not paper.number]
            allowed = [true, *(by_letter[day] for day in sorted(written)[-1:])]
            # The letter about a correction may come after the corrected bill.
            if not paper.number and told.day in corrected:
                allowed.append(corrected.pop(told.day))
            before = [level for level in right if level.day < told.day][-1:]
            if not (heard or paper.number) and account.starts_on < told.day:
                allowed += [level.nets for level in before if level.day < account.entered_on]
            if not any(_agrees(told.before, nets) for nets in allowed):
                detail = f"{paper}: {shown(told.before)} before {told.day}, not {shown(true)}"
                world.breach(TOLD, f"{kind} is false", detail)
            if paper.number and known.get(told.day, told.nets) != told.nets:
                corrected[told.day] = known[told.day]
            known[told.day] = told.nets
            if not paper.number:
                by_letter[told.day] = told.nets


def _agrees(stated, true):
    """A bill without hot water does not name its price, so the customer may not know that one."""
    return all(true.get(key) == net for key, net in stated.items() if key != "WW" or key in true)

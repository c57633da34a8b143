"""Which incoming values would undo what a clerk has entered, corrected or withdrawn."""

from collections.abc import Sequence
from dataclasses import dataclass

from django.db.models import Case, F, When
from django.db.models import Value as Constant

from common.german import format_number
from common.periods import Period
from indices.models import Delivery, Value
from indices.series.data import Observation

Kind = Delivery.Kind
# The values of all other kinds of delivery are a clerk's own word.
FROM_OUTSIDE = (Kind.FILE, Kind.GENESIS, Kind.SHIPPED)
# The kind of a value's delivery. One with a layout was read from a table, and so was not typed.
ORIGIN = Case(
    When(delivery__kind=Kind.MANUAL, delivery__layout__gt="", then=Constant(Kind.FILE.value)),
    default=F("delivery__kind"),
)


@dataclass(frozen=True)
class Objection:
    """A value that is stored only if a clerk says so. `ground` is the row that it would undo."""

    period: Period
    new: Observation
    ground: Value

    @property
    def key(self) -> str:
        """Stays the same as long as the same value meets the same decision."""
        return f"{self.ground.pk}:{self.new.value.normalize():f}"

    def __str__(self) -> str:
        told = f"{self.period.german}: Die Quelle nennt {format_number(self.new.value)}"
        if self.ground.withdrawn:
            return f"{told}. Dieser Wert wurde zurückgenommen."
        source = self.ground.delivery
        return (
            f"{told}. {source.stored_by} hat {format_number(self.ground.value)} "
            f"eingetragen („{source}“)."
        )


def objection_to(
    period: Period, new: Observation, history: Sequence[tuple[Value, str]], source: str
) -> Objection | None:
    """`history` has the period's rows, oldest first, each with its ORIGIN."""
    old, kind = next((one for one in history if one[0].current), (None, ""))
    if source not in FROM_OUTSIDE or (old and old.value == new.value):
        return None
    # A withdrawal's own row only repeats the value that applied after it.
    same = [row for row, by in history if row.value == new.value and by != Kind.WITHDRAWAL]
    if old and not old.example:
        corrected_by_file = source == Kind.GENESIS and kind == Kind.FILE and same
        if kind in (Kind.MANUAL, Kind.OWN_COSTS) or corrected_by_file:
            return Objection(period, new, old)
    if same and same[-1].withdrawn:
        return Objection(period, new, same[-1])
    return None

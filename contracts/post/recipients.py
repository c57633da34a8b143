"""Who a letter goes to, as plain values, and the head that every letter has."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from django.db.models import QuerySet

from common.background import mail
from common.german import format_date
from common.printing.pdf import render_pdf
from common.printing.stamping.letter import LetterPages
from common.printing.stamping.pen import Pen
from common.storage import documents
from common.storage.revisions import fingerprint_of
from contracts.models import Capacity, Contract
from contracts.register.measures import USUAL
from pricing.clause.measures import Connection
from pricing.models import Supplier


@dataclass(frozen=True)
class Recipient:
    """`agreed_counts` is a clerk's decision on the agreed return temperature, if there is one."""

    contract: Contract
    connection: Connection
    agreed_counts: bool | None = None

    @property
    def fingerprint(self) -> str:
        """Covers all that a letter says about this contract."""
        contract, agreed = self.contract, self.connection
        further = [item for item in agreed.figures.items() if item[0] not in USUAL]
        decided = "" if self.agreed_counts is None else f" {self.agreed_counts}"
        return fingerprint_of(
            f"{self.placeholders} {contract.postal_lines} {contract.yearly_kwh} "
            f"{agreed.kw} {agreed.meter} {agreed.area}{further or ''}{decided}"
        )

    @property
    def placeholders(self) -> dict[str, str]:
        contract = self.contract
        return {
            "name": contract.customer.name,
            "vertragsnummer": contract.number,
            "kundennummer": contract.customer.number,
            "lieferstelle": contract.supply_address,
        }


def recipients(contracts: Sequence[int], day: date) -> list[Recipient]:
    """Returns the recipients in order, each with its capacity on `day` or at its later start."""
    connections: dict[int, Connection] = {}
    for capacity in Capacity.objects.filter(contract__in=contracts):
        if capacity.since <= day or capacity.contract_id not in connections:
            connections[capacity.contract_id] = capacity.as_connection()
    found = {c.pk: c for c in Contract.objects.filter(pk__in=contracts).select_related("customer")}
    warm = [pk for pk, connection in connections.items() if connection.return_temp is not None]
    decided = Contract.objects.filter(pk__in=warm).decided_on(day) if warm else {}
    return [
        Recipient(found[pk], connections.get(pk, Connection()), decided.get(pk))
        for pk in contracts
        if pk in found
    ]


def by_channel(contracts: QuerySet[Contract]) -> dict[str, list[int]]:
    """Returns contract ids by channel, sorted for the post. With no mail server, all get paper."""
    ordered = contracts.order_by("country", "postcode", "street", "number")
    can_mail = mail.is_set_up()
    found: dict[str, list[int]] = {channel: [] for channel in Contract.Channel.values}
    for pk, channel in ordered.values_list("pk", "channel").iterator():
        found[channel if can_mail else Contract.Channel.POST].append(pk)
    return found


def stationery(supplier: Supplier, stamp: str = "") -> bytes:
    """Returns the supplier's letter paper as a PDF. `stamp`, such as MUSTER, heads each page."""
    images = {"logo": supplier.logo, "signature": supplier.signature}
    assets = {name: documents.read(image) for name, image in images.items() if image}
    context = {"supplier": supplier, "letterhead": supplier.letterhead, "stamp": stamp}
    return render_pdf("print/stationery.html", context, assets)


def begin_letter(
    pen: Pen, contract: Contract, day: date, facts: Sequence[tuple[str, str]] = ()
) -> LetterPages:
    """Starts a letter with its address and its information block, in which `facts` come first."""
    pages = LetterPages(pen, f"Vertrag {contract.number}")
    pages.address([contract.customer.name, *contract.postal_lines])
    pages.information(
        [
            *facts,
            ("Kundennummer", contract.customer.number),
            ("Vertragsnummer", contract.number),
            ("Lieferstelle", "\n".join(contract.supply_address.rsplit(", ", 1))),
            ("Datum", format_date(day)),
        ]
    )
    return pages

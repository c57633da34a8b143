"""The public notice of a change, as a PDF."""

from common import documents
from common.pdf import render_pdf
from pricing.changes.assessment import Summary
from pricing.changes.models import PriceChange


def notice_pdf(
    change: PriceChange, summary: Summary, *, draft: bool = False, to_customers: bool = False
) -> bytes:
    """`to_customers` makes it the message in text form that a new clause needs."""
    supplier = change.tariff.supplier
    context = {
        "title": "Änderungsmitteilung" if to_customers else "Öffentliche Bekanntgabe",
        "change": change,
        "summary": summary,
        "letterhead": supplier.letterhead,
        "draft": draft,
    }
    logo = {"logo": documents.read(supplier.logo)} if supplier.logo else {}
    return render_pdf("print/notice.html", context, logo)


def file_name(change: PriceChange, label: str = "bekanntgabe") -> str:
    return f"{label}-{change.tariff.key}-{change.effective_on}.pdf"

"""Renders the public pages. They link to each other by file name, live and exported alike.

No request reaches the templates, so no page can name a user or cause a cookie.
"""

from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Any

from django.template.loader import render_to_string

from common.errors import Refusal
from common.exact import round_half_up
from common.web.rate_limit import RateLimit
from indices.series.data import DESTATIS
from office.forecast.copies import with_base_prices, with_components
from office.publication.costs import CalculatorForm, typical_costs
from office.publication.own_costs import own_costs
from office.publication.selection import Publication
from pricing.clause.cases import assumptions, case_costs
from pricing.clause.clauses import clauses_of
from pricing.models import PriceSheet
from pricing.sheet.content import sheet_context
from pricing.tariffs.wording import ComponentTerms, describe_terms

CALCULATOR_LIMIT = RateLimit("calculator", per_minute=30)


@dataclass(frozen=True)
class Site:
    """Renders a publication. `assets` leads to the styles, `calculator_url` to the live page."""

    publication: Publication
    assets: str
    exported: bool = False
    calculator_url: str = ""

    def overview(self, year: int) -> str:
        publication = self.publication
        sheet = publication.current[year]
        prices = sheet.content.calculation
        context: dict[str, Any] = sheet_context(publication.content(sheet)) | {
            "year": year,
            "coming": publication.coming(year),
            "cases": case_costs(prices),
            "assumptions": assumptions(prices),
            "terms": _terms(sheet),
            "own_costs": list(own_costs(prices)),
            "network_years": publication.network.years.filter(year__lte=publication.today.year),
            "archive": [
                (one, publication.status(one))
                for one in publication.sheets
                if not year or one.adjustment.serves(year)
            ],
        }
        context["has_destatis"] = any(DESTATIS in block.source for block in context["blocks"])
        if self.exported:
            context["typical"] = typical_costs(prices)
        else:
            context["form"] = CalculatorForm(publication=publication, initial={"year": year})
        return self._render("overview", context)

    def sheet(self, sheet: PriceSheet) -> str:
        context = sheet_context(self.publication.content(sheet))
        return self._render("sheet", context | {"status": self.publication.status(sheet)})

    def calculator(self, form: CalculatorForm) -> str:
        context: dict[str, Any] = {"form": form}
        if form.is_valid():
            try:
                context |= self._result(form)
            except Refusal as refusal:
                form.add_error(None, str(refusal))
        return self._render("calculator", context)

    def too_many_requests(self, seconds: int) -> str:
        return self._render("too_many", {"seconds": seconds})

    def _result(self, form: CalculatorForm) -> dict[str, Any]:
        year = form.cleaned_data.get("year", 0)
        sheet = self.publication.current[year].content
        charge = form.charge(sheet.calculation)
        later: list[tuple[PriceSheet, Decimal | None]] = []
        for one in self.publication.coming(year):
            try:
                later.append((one, form.charge(one.content.calculation).gross))
            except Refusal:
                later.append((one, None))
        gross = Fraction(charge.gross)
        return {
            "sheet": sheet,
            "calculation": sheet.calculation,
            "charge": charge,
            "has_seasons": any(one.season for one in sheet.calculation.components),
            "monthly": round_half_up(gross / 12, 2),
            "cents_per_kwh": round_half_up(gross * 100 / int(form.cleaned_data["kwh"]), 2),
            "later": later,
        }

    def _render(self, name: str, context: dict[str, Any]) -> str:
        publication = self.publication
        frame = {
            "assets": self.assets,
            "exported": self.exported,
            "calculator_url": self.calculator_url,
            "preview": not publication.tariff.published,
            "today": publication.today,
            "signing_years": publication.signing_years,
            "name": publication.leading.content.calculation.name,
            "supplier": publication.network.supplier.letterhead,
            "per_minute": CALCULATOR_LIMIT.per_minute,
        }
        return render_to_string(f"office/publication/{name}.html", frame | context)


def _terms(sheet: PriceSheet) -> list[ComponentTerms]:
    """Describes the version that the sheet rests on, with the base prices of its signing year."""
    terms, year = sheet.adjustment.version.terms, sheet.adjustment.signing_year
    clauses = clauses_of(terms)
    return describe_terms(
        with_components(terms, lambda key, c: with_base_prices(c, clauses[key].base_prices(year)))
    )

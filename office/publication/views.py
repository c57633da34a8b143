from django.conf import settings
from django.contrib.auth.decorators import login_not_required
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils import timezone
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from common import clock
from common.roles import Role
from common.web.access import allow, request_role
from common.web.pages import document_response, file_response
from office.accounts.second_factor import is_passed
from office.publication.costs import CalculatorForm
from office.publication.export import export_zip, public_url
from office.publication.gaps import gaps
from office.publication.selection import Publication
from office.publication.site import CALCULATOR_LIMIT, Site
from pricing.models import PriceSheet, Tariff


@allow(Role.READ)
def manage(request: HttpRequest, key: str) -> HttpResponse:
    tariff = get_object_or_404(Tariff, key=key)
    publication = Publication.of(tariff, clock.today())
    context = {
        "title": "Veröffentlichung",
        "tariff": tariff,
        "has_sheets": publication is not None,
        "gaps": list(gaps(publication)) if publication else [],
        "address": public_url("public_prices", tariff),
    }
    return render(request, "office/publication/manage.html", context)


@allow(Role.READ)
def export(request: HttpRequest, key: str) -> HttpResponse:
    content = export_zip(get_object_or_404(Tariff, key=key), clock.today())
    return file_response(content, f"preise-{key}.zip", "application/zip")


@login_not_required
@require_safe
@never_cache
def overview(request: HttpRequest, key: str, year: int | None = None) -> HttpResponse:
    site = _site(request, key)
    if year is not None and year not in site.publication.signing_years:
        raise Http404
    return HttpResponse(site.overview(year or site.publication.usual_year))


@login_not_required
@require_safe
@never_cache
def sheet(request: HttpRequest, key: str, number: int) -> HttpResponse:
    site = _site(request, key)
    return HttpResponse(site.sheet(_sheet(site, number)))


@login_not_required
@require_safe
def sheet_pdf(request: HttpRequest, key: str, number: int) -> HttpResponse:
    return document_response(_sheet(_site(request, key), number).document)


@login_not_required
@require_safe
@never_cache
def calculator(request: HttpRequest, key: str) -> HttpResponse:
    site = _site(request, key)
    if seconds := CALCULATOR_LIMIT.seconds_to_wait(request, timezone.now()):
        headers = {"Retry-After": str(seconds)}
        return HttpResponse(site.too_many_requests(seconds), status=429, headers=headers)
    form = CalculatorForm(request.GET or None, publication=site.publication)
    return HttpResponse(site.calculator(form))


def _site(request: HttpRequest, key: str) -> Site:
    """Returns the tariff's site. If it is unpublished, visitors get 404 and clerks a preview."""
    tariff = get_object_or_404(Tariff, key=key)
    may_see = tariff.published or (request_role(request) >= Role.READ and is_passed(request))
    if not may_see or not (publication := Publication.of(tariff, clock.today())):
        raise Http404
    return Site(publication, str(settings.STATIC_URL))


def _sheet(site: Site, number: int) -> PriceSheet:
    if found := site.publication.numbered(number):
        return found
    raise Http404

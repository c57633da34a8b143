"""The job that fetches from GENESIS and hands the answers to the import."""

import logging
from collections.abc import Iterable
from dataclasses import replace
from datetime import date
from typing import Any

from django.db import transaction
from django.db.models import QuerySet
from django.urls import reverse
from django.utils import timezone

from common import clock
from common.background import jobs
from common.errors import Refusal
from common.models import Job
from common.roles import Role
from common.storage import audit
from common.storage.locks import lock
from common.storage.revisions import fingerprint_of
from indices.genesis import client
from indices.genesis.requests import is_asked_for, lacks_code, requests_for, selection
from indices.models import Delivery, GenesisRequest
from indices.readers import read_with_omissions
from indices.series.data import IndexFile
from indices.series.keys import SeriesKey
from indices.storing import assigning, deliveries, importing
from indices.storing.comparison import SeriesComparison, compare, summary, token_of

logger = logging.getLogger(__name__)
_KEY = "genesis"
_SOURCE = Delivery.Kind.GENESIS
_OVERTAKEN = "Von einem neueren Abruf überholt"
_DOUBTFUL = "Auffällige Werte warten auf Ihre Prüfung."
_CONTESTED = "Werte, die einer Eingabe oder Rücknahme widersprechen, warten auf Ihre Prüfung."
_WHICH = "Die Tabelle ist da. Bitte wählen Sie einmal, welche ihrer Reihen der Tarif meint."
_DECLINED = "Wo Sie schon entschieden haben, bleibt es bei Ihrer Eingabe oder Rücknahme."


class Fetch(jobs.Work):
    """Fetches all series in a single chunk, since the service wants one request at a time."""

    role = Role.EDIT

    def run(self, chunk: jobs.Params) -> str:
        requests = list(
            GenesisRequest.objects.filter(pk__in=self.params["requests"]).order_by("reference")
        )
        for done, request in enumerate(requests, 1):
            fetch(request, self.job.started_by, clock.today())
            self.report(done, len(requests))
        lines = [f"{request}: {request.outcome}" for request in requests]
        if any(request.failed for request in requests):
            raise Refusal(lines)
        return "\n".join(lines)


def fetches() -> QuerySet[Job]:
    return Job.objects.filter(key=_KEY)


@transaction.atomic
def start_fetch(references: Iterable[str], actor: str, today: date) -> Job:
    if not client.is_configured():
        raise Refusal("Ohne Zugangsschlüssel ist kein Abruf möglich. Bitte Dateien importieren.")
    lock(_KEY)
    requests = [request for request in requests_for(references) if request.active]
    if not requests:
        raise Refusal("Es gibt keine Reihe, die abzurufen wäre.")
    for request in requests:
        if not request.pk:
            request.save()
    # The new fetch asks all that an earlier one failed to get.
    for failed in fetches().filter(state=Job.State.FAILED):
        jobs.dismiss(failed, actor)
    params = {"day": today.isoformat(), "requests": [request.pk for request in requests]}
    return jobs.start(Fetch, "Abruf bei GENESIS", actor, params, key=_KEY, link=reverse("genesis"))


@transaction.atomic
def start_unless_fetched(references: Iterable[str], today: date) -> Job | None:
    """Starts today's fetch unless there has been one. Only then does it read `references`."""
    lock(_KEY)
    if fetches().filter(params__day=today.isoformat()).exists():
        return None
    try:
        return start_fetch(references, audit.SYSTEM, today)
    except Refusal:
        return None


def fetch(request: GenesisRequest, actor: str, today: date) -> None:
    """Fetches one series and notes the outcome. A failure is not raised, so others go on."""
    request.failed = True
    try:
        content = client.table_file(selection(request, today.year))
        request.outcome, request.failed = _take(request, content, actor, today), False
    except Refusal as refusal:
        request.outcome = client.without_token(" ".join(refusal.problems[:3]))
    except Exception as error:
        # Its text could quote the token.
        logger.error("The GENESIS request for %s met a %s", request, type(error).__name__)
        request.outcome = "Unerwarteter Fehler. Näheres steht im Serverprotokoll."
    request.fetched_at = timezone.now()
    request.save(update_fields=["outcome", "failed", "fetched_at"])


def _take(request: GenesisRequest, content: bytes, actor: str, today: date) -> str:
    answer, omissions = read_with_omissions(content, "Antwort von GENESIS")
    left_out = " ".join(
        f"Übergangen: {one.message}" for one in omissions if is_asked_for(request, one.series)
    )
    wanted = [series for series in answer.series if is_asked_for(request, series)]
    if not wanted and left_out:
        raise Refusal(left_out)
    if not wanted:
        found = "; ".join(f"{series.key} ({series.label})" for series in answer.series[:5])
        raise Refusal(f"Keine Reihe passt zu Schlüssel und Messgröße. Geliefert wurde: {found}.")
    file = replace(answer, series=wanted, as_of=today)
    with transaction.atomic():
        lock("index values")
        hints: dict[str, Any] = {}
        if lacks_code(request, wanted):
            if not (assigned := _as_assigned(request, file)):
                return _ask(request, file, content, actor)
            file, hints = assigned
        compared = compare(file, source=_SOURCE)
        if declined := _declined(compared):
            file = deliveries.without(file, declined)
            compared = compare(file, source=_SOURCE)
        clear = importing.Choices({one.token for one in compared if not one.doubts})
        stored = importing.store(file, _delivery(request, content), actor, clear, content)
        held = _hold(request, compared, declined, file, content, actor, hints)
    told = [summary(stored) if stored else "", held, _DECLINED if declined else "", left_out]
    return "; ".join(filter(None, told))


def _as_assigned(
    request: GenesisRequest, file: IndexFile
) -> tuple[IndexFile, dict[str, Any]] | None:
    """Returns the series that a clerk has said is the request's, and the hints that say so."""
    wanted, answers = SeriesKey.parse(request.reference), assigning.remembered()
    for source in file.series:
        if (to := answers.get(token_of(source))) and wanted.finds(to.key):
            answer = {token_of(source): to}
            hints = {"only": [source.key.identity], **assigning.as_hint(answer)}
            return assigning.applied(replace(file, series=[source]), answer), hints
    return None


def _ask(request: GenesisRequest, file: IndexFile, content: bytes, actor: str) -> str:
    if earlier := Delivery.objects.filter(pk=request.held_id or 0).first():
        deliveries.discard(earlier, actor, _OVERTAKEN)
    waiting = _delivery(request, content, fingerprint="")
    request.held = deliveries.hold(waiting, file, content, actor)
    request.save(update_fields=["held"])
    return _WHICH


def _delivery(request: GenesisRequest, content: bytes, **hints: object) -> Delivery:
    asked = ", ".join(filter(None, [request.table, request.variable, request.key, request.measure]))
    file_name = f"{request.table}.{'zip' if content.startswith(client.ZIP) else 'csv'}"
    return Delivery(kind=_SOURCE, name=f"GENESIS {asked}", hints={"file_name": file_name, **hints})


def _declined(compared: list[SeriesComparison]) -> dict[str, list[int]]:
    """Returns the periods whose contested value a clerk has already seen and not taken."""
    if not any(one.contested for one in compared):
        return {}
    asked = Delivery.objects.filter(kind=_SOURCE, hints__has_key="contested")
    decided = asked.exclude(state=Delivery.State.WAITING).exclude(summary=_OVERTAKEN)
    keys = {key for delivery in decided for key in delivery.hints["contested"]}
    return {
        one.token: starts
        for one in compared
        if (starts := [value.period.start for value in one.contested if value.key in keys])
    }


def _hold(
    request: GenesisRequest,
    compared: list[SeriesComparison],
    declined: dict[str, list[int]],
    file: IndexFile,
    content: bytes,
    actor: str,
    assigned: dict[str, Any],
) -> str:
    """Holds doubtful and contested values, but never the same ones twice. Returns a message."""
    values = [
        f"{one.token} {period} {one.data.values[period].value}"
        for one in compared
        if one.doubts
        for period in one.incoming
    ]
    fingerprint = fingerprint_of("\n".join(values))
    contested = [value.key for one in compared for value in one.contested]
    earlier = Delivery.objects.filter(pk=request.held_id or 0).first()
    if earlier and earlier.hints["fingerprint"] == fingerprint:
        if earlier.state == Delivery.State.WAITING:
            if earlier.hints.get("contested", []) == contested:
                return _CONTESTED if contested else _DOUBTFUL
        elif values and not contested:
            return "Dieselben auffälligen Werte wurden schon einmal nicht übernommen."
    if earlier:
        deliveries.discard(earlier, actor, _OVERTAKEN)
    if not (values or contested):
        return ""
    only = [one.data.key.identity for one in compared if one.doubts or one.contested]
    waiting = _delivery(
        request, content, only=only, fingerprint=fingerprint, contested=contested, declined=declined
    )
    waiting.hints |= assigned
    request.held = deliveries.hold(waiting, file, content, actor)
    request.save(update_fields=["held"])
    return _CONTESTED if contested else _DOUBTFUL

"""A new clause, recorded on 20 June for 1 August; four weeks' notice end with 3 July."""

from datetime import date

import pytest
from django.urls import reverse

from common.background import jobs, mail
from common.errors import Refusal
from common.models import Job
from common.roles import Role
from contracts.letters.clause_letters import start_messages
from contracts.post import dispatch
from contracts.post.models import Letter, Mailing
from pricing.changes import recording
from pricing.changes.models import PriceChange
from pricing.models import Tariff
from tests.pricing.changes.steps import TODAY, draft_clause, record, reviewed_clause, ruled_tariff
from tests.pricing.sheet.reading import pdf_text
from tests.support import add_contract


@pytest.fixture
def change(db, monkeypatch):
    monkeypatch.setattr("common.clock.today", lambda: TODAY)
    return reviewed_clause(record(ruled_tariff(), "clause"))


def write(change, today=TODAY):
    return jobs.run_here(start_messages(change, change.revision, "test", today))


def test_each_contract_that_the_clause_will_bind_gets_the_message_once(change, client_as):
    bound = [add_contract(change.tariff), add_contract(change.tariff, starts_on=date(2025, 9, 1))]
    add_contract(change.tariff, ends_on=date(2025, 7, 31))
    client, url = client_as(Role.APPROVE), reverse("start_messages", args=[change.pk])
    assert "betrifft 2 Verträge" in client.get(url).text
    for _ in range(2):
        client.post(url, {"revision": change.revision})
    jobs.run_here(Job.objects.get())
    bound.append(add_contract(change.tariff))
    write(change)
    assert [letter.contract for letter in Letter.objects.all()] == bound
    letter, enclosure = pdf_text(dispatch.letter_pdf(Letter.objects.first()), "-raw").split("\f", 1)
    assert "Neue Preisänderungsklausel ab dem 1. August 2025" in letter
    assert "0,4 + 0,6 G/G0" in enclosure
    assert Mailing.objects.get().get_absolute_url() in client.get(change.get_absolute_url()).text


def test_a_new_wording_stops_the_mails_and_is_told_anew(change, mail_server, monkeypatch):
    for name in "ab":
        add_contract(change.tariff, channel="email", email=f"{name}@example.org")
    send = mail.Mailer.send

    def send_and_reword(mailer, message):
        send(mailer, message)
        draft_clause(change, "0,3 + 0,7")

    with monkeypatch.context() as patch:
        patch.setattr(mail.Mailer, "send", send_and_reword)
        assert "gilt nicht mehr" in write(change).message
    assert mail_server.recipients == ["a@example.org"]
    with pytest.raises(Refusal, match="rechtliche Prüfung"):
        write(PriceChange.objects.get())
    assert write(reviewed_clause(change, "0,3 + 0,7")).message == "Briefe: 2 versandt."


def test_nothing_leaves_too_late_unseen_by_one_person_alone_or_once_dropped(change):
    with pytest.raises(Refusal, match=r"Frühester zulässiger Tag ist der 01\.09\.2025"):
        write(change, date(2025, 7, 4))
    with pytest.raises(Refusal, match="inzwischen bearbeitet"):
        start_messages(change, change.revision - 1, "test", TODAY)
    Tariff.objects.update(needs_second_person=True)
    with pytest.raises(Refusal, match="zwei Personen"):
        write(change)
    recording.drop(change, "Doch nicht", "test")
    with pytest.raises(Refusal, match="schon verworfen"):
        write(PriceChange.objects.get())
    assert not Mailing.objects.exists()

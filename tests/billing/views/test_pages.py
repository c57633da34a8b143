from django.template.loader import render_to_string
from django.urls import reverse

from billing.models import Bill, PendingCorrection
from common import clock
from common.roles import Role
from tests.billing.steps import TODAY, bill_year, metered, pay, previewed, read
from tests.support import TARIFF, store_tariff


def test_a_clerk_prepares_and_only_an_approver_issues(tariff, client_as, monkeypatch):
    monkeypatch.setattr(clock, "today", lambda: TODAY)
    contract = metered(tariff, name="<b>Beispiel</b>")
    run, charge = previewed(tariff), reverse("contract_charge", args=[contract.pk])
    client = client_as(Role.EDIT)
    seen = {"seen": client.get(charge).context["draft"].content.fingerprint}
    for url in (
        charge,
        reverse("issue_bill_run", args=[run.pk, run.job_id]),
        reverse("issue_corrections", args=[1]),
        reverse("contract_fee", args=[contract.pk]),
    ):
        assert client.post(url, seen).status_code == 403
    assert "vor dem ersten" in client.get(f"{charge}?first=2.1.2025&last=1.1.2025").text
    assert "nicht beliefert" in client.get(f"{charge}?first=1.1.2020&last=2.1.2020").text
    assert client.get(f"{charge}?first=1.1.2025&last=31.12.2025&probe").content[:4] == b"%PDF"
    pay(contract, "2025-02-01", 119)

    client = client_as(Role.APPROVE)
    stale = client.post(charge, seen)
    assert "seit der Vorschau geändert" in stale.text
    client.post(charge, {"seen": stale.context["draft"].content.fingerprint})
    bill = Bill.objects.get()
    read(contract, "2025-12-31", 70_000)
    for url in (
        *map(reverse, ("bills", "bill_runs", "corrections", "instalments")),
        *(reverse(name, args=[bill.pk]) for name in ("bill", "correction")),
        reverse("contract_fee", args=[contract.pk]),
        reverse("bill_run", args=[run.pk]) + "?q=beispiel",
        bill.letter.mailing.get_absolute_url(),
    ):
        page = client.get(url)
        assert (page.status_code, "<b>Beispiel" in page.text) == (200, False), url
    journal = b"".join(client.get(reverse("bills") + "?export=csv&since=20.01.2026&q=R-0"))
    assert b";19;3521,25;669,04;4190,29;100,00;19,00;4071,29;" in journal
    assert "R-000001" in render_to_string("billing/_contract.html", {"contract": contract})


def test_runs_instalments_and_corrections_can_be_filtered(tariff, client_as):
    other = store_tariff(TARIFF.replace("beispiel", "anders").replace("Beispielwerke", "Andere"))
    contract, client = metered(tariff), client_as(Role.READ)
    pay(contract, "2025-02-01", 119), pay(contract, "2025-03-01", 119)
    previewed(tariff)
    PendingCorrection.objects.create(bill=bill_year(contract), note="Beispiel")

    def count(route, **query):
        return client.get(reverse(route), query).context["table"].paginator.count

    assert [count("bill_runs", supplier=one.supplier.pk) for one in (tariff, other)] == [1, 0]
    assert [count("corrections", tariff=one.pk) for one in (tariff, other)] == [1, 0]
    assert [count("instalments", since=day) for day in ("1.2.2025", "2.2.2025")] == [2, 1]
    assert count("instalments", until="31.1.2025") == 0

"""The demo, with every page that its links lead to."""

import html
import re
from datetime import date
from urllib.parse import urljoin, urlsplit

import pytest
from django.core.management import call_command
from django.urls import resolve, reverse

from common.models import AuditEntry, Job
from common.roles import Role
from office.demo import loading
from pricing.models import Adjustment
from tests.browser import inspect, log_in, open_page
from tests.pricing.sheet.reading import pdf_text
from tests.support import make_user

TODAY = date(2026, 1, 2)


def crawl(client):
    """One address for each route and each state of an adjustment, with its answer."""
    queue, seen, pages = ["/"], set(), {}
    for url in queue:  # Grows while it is read.
        answer = client.get(url, follow=True)
        assert answer.status_code == 200, url
        if not answer["Content-Type"].startswith("text/html"):
            assert b"".join(answer), url
            continue
        assert ">---------<" not in answer.text, url
        state = getattr((answer.context or {}).get("adjustment"), "state", "")
        pages.setdefault(f"{resolve(urlsplit(url).path).url_name}-{state}".rstrip("-"), url)
        for link in re.findall(r'<a [^>]*href="([^"#]+)"', answer.text):
            target = urlsplit(urljoin(url, html.unescape(link)))
            if target.scheme:
                continue
            match = resolve(target.path)
            by_query = tuple(re.findall(r"export=\w+|sort=\w+", target.query))
            each = target.path if match.url_name == "adjustment" and url == "/" else ""
            if (key := (match.url_name, each, by_query)) not in seen:
                seen.add(key)
                queue.append(target.geturl())
    return pages


@pytest.fixture
def demo(transactional_db, client, monkeypatch):
    monkeypatch.setattr("common.clock.today", lambda: TODAY)
    loading.load(TODAY)
    client.force_login(make_user(Role.ADMINISTER))


@pytest.mark.slow
def test_the_demo_is_whole_and_harmless_to_repeat(demo, client, tmp_path):
    entries = AuditEntry.objects.count()
    loading.load(TODAY)
    assert AuditEntry.objects.count() == entries
    paths = loading.write_current_sheets(tmp_path, TODAY)
    texts = [pdf_text(path.read_bytes()) for path in paths]
    assert ["MUSTER" in text for text in texts] == [True] * 5
    assert ["Vorläufiges" in text for text in texts] == [False, False, False, True, False]
    assert Adjustment.objects.filter(state="draft").exists()
    call_command("check_archive")
    assert {"bill", "mailing", "public_prices", "series"} <= set(crawl(client))


@pytest.mark.browser
@pytest.mark.thorough
def test_every_page_in_chromium(demo, client, live_server):
    pages = crawl(client)
    pages["job"] = Job.objects.earliest("pk").get_absolute_url()
    pages["public_calculator"] = reverse("public_calculator", args=["oehringen"])
    pages["calculated"] = pages["public_calculator"] + "?kw=15&kwh=27000"
    faults = []
    with open_page(live_server.url) as page:
        page.goto(reverse("login"))
        inspect(page, "login")
        log_in(page, "administer")
        for name, url in pages.items():
            page.goto(url)
            try:
                inspect(page, name)
            except AssertionError as fault:  # The run is long, so it names every faulty page.
                faults.append(str(fault))
    assert not faults, "\n".join(faults)

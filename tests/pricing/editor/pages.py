"""Reads the editor's form from its page and sends it back, as a browser without scripts does."""

from html.parser import HTMLParser
from urllib.parse import urlencode

from django.urls import reverse


class Page(HTMLParser):
    """`fields` are the values by name; `invalid` the names of those marked as faulty."""

    def __init__(self, client, response):
        super().__init__()
        self.client, self.response, self.html = client, response, response.content.decode()
        self.fields, self.invalid, self.buttons = {}, [], []
        self.action = self._open = None
        self.feed(self.html)

    def handle_starttag(self, tag, attrs):
        attrs = dict(attrs)
        if tag == "form" and attrs.get("id") == "editor":
            self.action = attrs["action"]
        if not self.action:
            return
        if attrs.get("aria-invalid"):
            self.invalid.append(attrs["name"])
        if tag == "button":
            self.buttons.append(attrs.get("value"))
        elif tag == "input" and attrs.get("type") == "checkbox":
            self.fields[attrs["name"]] = ["on"] if "checked" in attrs else []
        elif tag == "input":
            self.fields.setdefault(attrs["name"], []).append(attrs.get("value") or "")
        elif tag in ("select", "textarea"):
            self._open = (tag, attrs["name"])
            self.fields[attrs["name"]] = []
        elif tag == "option" and self._open:
            chosen = self.fields[self._open[1]]
            if "selected" in attrs or not chosen:
                chosen[:] = [attrs["value"]]

    def handle_data(self, data):
        if self._open and self._open[0] == "textarea":
            self.fields[self._open[1]] = ["\r\n".join(data.removeprefix("\n").splitlines())]

    def handle_endtag(self, tag):
        if tag in ("select", "textarea"):
            self._open = None

    def __getitem__(self, name):
        return self.fields[name][0]

    def keys_of(self, group):
        return [self[f"{group}-{number}-key"] for number in self.fields.get(group, ())]

    def send(self, changes=None, button="", **headers):
        body = urlencode(self.fields | (changes or {}) | {"button": button}, doseq=True)
        kind = "application/x-www-form-urlencoded"
        return Page(self.client, self.client.post(self.action, body, kind, headers=headers))

    def save(self, changes=None):
        return self.send(changes, "save")

    def save_anyway(self, changes=None):
        """Presses the button beside the cautions."""
        (button,) = (one for one in self.buttons if one and one.startswith("save "))
        return self.send(changes, button)

    @property
    def was_saved(self):
        return self.response.status_code == 302


def new_page(client, example=""):
    return Page(client, client.get(reverse("tariff_create"), {"beispiel": example}))


def version_url(name, version):
    return reverse(name, args=[version.tariff.key, version.pk])


def version_page(client, name, version):
    return Page(client, client.get(version_url(name, version)))

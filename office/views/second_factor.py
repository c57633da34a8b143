from base64 import b32encode

import segno
from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.http import url_has_allowed_host_and_scheme

from common.roles import Role
from common.web.access import actor_of, allow
from common.web.pages import bound, done, form_page
from office.accounts import second_factor


class CodeForm(forms.Form):
    code = forms.CharField(
        label="Code aus der App",
        max_length=12,
        widget=forms.TextInput(
            {"inputmode": "numeric", "autocomplete": "one-time-code", "class": "number"}
        ),
    )


@allow(Role.READ)
def login_code(request: HttpRequest) -> HttpResponse:
    target = request.GET.get("next", "")
    target = target if url_has_allowed_host_and_scheme(target, None) and target[:1] == "/" else "/"
    if (device := second_factor.device_of(request.user)) is None:
        return redirect(target)
    form = bound(request, CodeForm)

    def enter() -> HttpResponse:
        second_factor.require_code(device, form.cleaned_data["code"])
        second_factor.mark_passed(request, device)
        return redirect(target)

    return form_page(request, form, enter, "registration/code.html")


@allow(Role.READ)
def settings(request: HttpRequest) -> HttpResponse:
    device = second_factor.device_of(request.user) or second_factor.pending_device(request)
    form = bound(request, CodeForm)

    def switch() -> HttpResponse:
        second_factor.require_code(device, form.cleaned_data["code"])
        if device.confirmed:
            second_factor.switch_off(device.user, actor_of(request))
            return done(request, "Der zweite Faktor ist ausgeschaltet.", "home")
        second_factor.switch_on(device)
        second_factor.mark_passed(request, device)
        return done(request, "Ab jetzt fragt die Anmeldung auch nach dem Code.", "home")

    pairing = {
        "picture": segno.make(device.config_url).png_data_uri(scale=4),
        "secret": b32encode(device.bin_key).decode(),
    }
    response = form_page(
        request,
        form,
        switch,
        "registration/second_factor.html",
        title="Zweiter Faktor",
        submit="Ausschalten" if device.confirmed else "Einschalten",
        **({} if device.confirmed else pairing),
    )
    response["Cache-Control"] = "no-store"
    return response

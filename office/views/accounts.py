from typing import Any

import django_filters
import django_tables2 as tables
from django import forms
from django.contrib.auth import authenticate, login, password_validation, update_session_auth_hash
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.forms import PasswordChangeForm
from django.contrib.auth.models import User
from django.db.models import QuerySet
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse

from common.roles import Role, granted_role
from common.web.access import actor_of, allow
from common.web.listing import DayColumn, ListPage
from common.web.pages import bound, done, form_page
from office.accounts import second_factor
from office.accounts.users import account_fingerprint, change_password, may_set_up, save_account

ROLE_MEANINGS = {
    Role.READ: "sieht alles und ändert nichts",
    Role.EDIT: "pflegt Tarife, Indizes und Verträge",
    Role.APPROVE: "gibt außerdem Preisblätter, Briefe und Rechnungen frei",
    Role.ADMINISTER: "verwaltet außerdem Konten, Versorger und Einstellungen",
}
PASSWORD_HELP = "Mindestens zehn Zeichen."


class UserTable(tables.Table):
    username = tables.Column("Benutzername", linkify=("user", [tables.A("pk")]))
    last_name = tables.Column("Name")
    email = tables.Column("E-Mail")
    role = tables.Column("Rolle", empty_values=(), order_by="groups__name")
    is_active = tables.Column("Aktiv")
    last_login = DayColumn("Zuletzt angemeldet")

    def render_role(self, record: User) -> str:
        return granted_role(record).german

    def render_is_active(self, value: bool) -> str:
        return "ja" if value else "nein"


class UserFilter(django_filters.FilterSet):
    role = django_filters.ChoiceFilter(
        "groups__name",
        label="Rolle",
        choices=[(role.name.lower(), role.german) for role in ROLE_MEANINGS],
        empty_label="alle",
    )


class UserList(ListPage):
    roles = (Role.ADMINISTER, Role.ADMINISTER)
    title = "Benutzer"
    table_class = UserTable
    filterset_class = UserFilter
    search_fields = ("username", "last_name", "email")
    actions = [("Konto anlegen", "user_new", Role.ADMINISTER)]

    def queryset(self) -> QuerySet[User]:
        return User.objects.prefetch_related("groups").order_by("username")


class AccountForm(forms.ModelForm):
    role = forms.TypedChoiceField(
        label="Rolle",
        coerce=lambda value: Role(int(value)),
        widget=forms.RadioSelect,
        choices=[(int(role), f"{role.german}: {text}") for role, text in ROLE_MEANINGS.items()],
    )
    new_password = forms.CharField(
        label="Passwort",
        strip=False,
        help_text=PASSWORD_HELP,
        widget=forms.PasswordInput({"autocomplete": "new-password"}),
    )
    seen = forms.CharField(widget=forms.HiddenInput, required=False)

    class Meta:
        model = User
        fields = ("username", "last_name", "email", "is_active")
        labels = {"last_name": "Name", "email": "E-Mail"}
        help_texts = {
            "username": "Er steht im Protokoll und lässt sich deshalb nicht mehr ändern.",
            "email": "Hierhin gehen Hinweise auf neue Entwürfe und nahe Termine.",
            "is_active": "",
        }

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if self.instance.pk:
            self.fields["username"].disabled = True
            self.fields["new_password"].required = False
            self.fields["new_password"].help_text = "Leer lassen, um es nicht zu ändern."
            self.initial["role"] = int(granted_role(self.instance))
            if second_factor.device_of(self.instance):
                self.fields["lost_phone"] = forms.BooleanField(
                    label="Zweiten Faktor ausschalten", required=False
                )
            self.initial["seen"] = account_fingerprint(self.instance)
        else:
            del self.fields["is_active"]

    def clean_new_password(self) -> str:
        if password := self.cleaned_data["new_password"]:
            user = User(username=self.cleaned_data.get("username", ""))
            password_validation.validate_password(password, user)
        return str(password)


@allow(Role.ADMINISTER)
def user(request: HttpRequest, pk: int | None = None) -> HttpResponse:
    account = get_object_or_404(User, pk=pk) if pk else User()
    form = bound(request, AccountForm, instance=account)

    def save() -> HttpResponse:
        data = form.cleaned_data
        form.data = {**request.POST.dict(), "seen": form.initial.get("seen", "")}
        save_account(
            account, data["role"], data["new_password"], actor_of(request), fingerprint=data["seen"]
        )
        if data.get("lost_phone"):
            second_factor.switch_off(account, actor_of(request))
        if account == request.user:
            update_session_auth_hash(request, account)
        return done(request, "Gespeichert.", "home" if account == request.user else "users")

    title = account.username or "Konto anlegen"
    return form_page(request, form, save, title=title, back=reverse("users"))


@login_not_required
def setup(request: HttpRequest, token: str) -> HttpResponse:
    if not may_set_up(token):
        raise Http404
    form = bound(request, AccountForm)
    del form.fields["role"]

    def create() -> HttpResponse:
        account = form.instance
        password = form.cleaned_data["new_password"]
        save_account(account, Role.ADMINISTER, password, account.username)
        login(request, account, "django.contrib.auth.backends.ModelBackend")
        return done(request, "Willkommen! Ihr Konto ist angelegt.", "home")

    lead = "Das erste Konto verwaltet das Programm und legt alle weiteren an."
    return form_page(request, form, create, title="Erstes Konto", lead=lead, submit="Konto anlegen")


class PasswordForm(PasswordChangeForm):
    """The old password is tried as a login is, so that wrong guesses lock the account."""

    def __init__(self, request: Any) -> None:
        super().__init__(request.user, request.POST or None)
        self.request = request
        self.fields["new_password1"].help_text = PASSWORD_HELP

    def clean_old_password(self) -> str:
        old: str = self.cleaned_data["old_password"]
        if not authenticate(self.request, username=self.user.get_username(), password=old):
            raise forms.ValidationError(self.error_messages["password_incorrect"])
        return old


@allow(Role.READ)
def password(request: HttpRequest) -> HttpResponse:
    form = PasswordForm(request)

    def change() -> HttpResponse:
        change_password(form.user, form.cleaned_data["new_password1"])
        update_session_auth_hash(request, form.user)
        return done(request, "Ihr Passwort ist geändert.", "home")

    return form_page(request, form, change, title="Passwort ändern", submit="Passwort ändern")

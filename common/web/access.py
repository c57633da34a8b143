"""The guard in front of every view."""

from collections.abc import Callable
from typing import Any, TypeVar

from django.conf import settings
from django.contrib.auth.models import AnonymousUser
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest
from django.utils.deprecation import MiddlewareMixin

from common.roles import Role, role_of

View = TypeVar("View", bound=Callable[..., Any])


def allow(role: Role, *, post: Role | None = None) -> Callable[[View], View]:
    """Opens a view to `role`. Sending a form needs the role `post`, if that is given."""

    def mark(view: View) -> View:
        view.roles = (role, post or role)  # type: ignore[attr-defined]
        return view

    return mark


def required_role(view: Callable[..., Any], method: str | None) -> Role:
    """Returns the role that a request needs. A view that names none is for administrators."""
    if not getattr(view, "login_required", True):
        return Role.NONE
    owner = view if hasattr(view, "roles") else getattr(view, "view_class", view)
    to_read, to_send = getattr(owner, "roles", (Role.ADMINISTER, Role.ADMINISTER))
    return Role(to_read if method in ("GET", "HEAD") else to_send)


def request_role(request: HttpRequest) -> Role:
    if "role" not in request.__dict__:
        request.__dict__["role"] = role_of(getattr(request, "user", AnonymousUser()))
    return Role(request.__dict__["role"])


def actor_of(request: HttpRequest) -> str:
    """Returns the name under which the audit log knows the user."""
    return request.user.get_username()


class RoleMiddleware(MiddlewareMixin):
    def process_view(self, request: HttpRequest, view: Callable[..., Any], *_: Any) -> None:
        needed = required_role(view, request.method)
        if needed and request_role(request) < needed:
            raise PermissionDenied(f"Dafür ist die Rolle „{needed.german}“ nötig.")


def page_context(request: HttpRequest) -> dict[str, Any]:
    """Gives templates `may.edit` and the like, so that pages offer only what the user can do."""
    role = request_role(request)
    return {"may": {each.name.lower(): role >= each for each in Role}, "demo": settings.DEMO}

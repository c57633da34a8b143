"""The roles that users can have."""

from enum import IntEnum

from django.contrib.auth.models import AnonymousUser, Group, User


class Role(IntEnum):
    """Each role includes those before it. It is stored as the group of the same name."""

    NONE = 0
    READ = 1
    EDIT = 2
    APPROVE = 3
    ADMINISTER = 4

    @property
    def german(self) -> str:
        return ("Keine", "Lesen", "Bearbeiten", "Freigeben", "Verwalten")[self]


def granted_role(user: User | AnonymousUser) -> Role:
    if user.is_superuser:
        return Role.ADMINISTER
    names = {group.name.upper() for group in user.groups.all()}
    return max((role for role in Role if role.name in names), default=Role.NONE)


def role_of(user: User | AnonymousUser) -> Role:
    return granted_role(user) if user.is_active else Role.NONE


def set_role(user: User, role: Role) -> None:
    user.groups.set([Group.objects.get_or_create(name=role.name.lower())[0]])
    user.is_superuser = False
    user.save(update_fields=["is_superuser"])

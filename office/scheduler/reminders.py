"""E-mails to the clerks: a draft is ready, or a date is close and nothing is approved."""

from collections.abc import Iterator
from datetime import date, timedelta

from django.conf import settings
from django.contrib.auth.models import User
from django.core.mail import EmailMessage

from common.background import mail
from common.roles import Role, role_of
from office.models import Reminder
from pricing.adjustments.lacks import lacks_of
from pricing.models import Adjustment

CLOSE = timedelta(days=14)


def remind(today: date) -> None:
    """Sends the clerks one mail with all the news. If that fails, the next tick tries again."""
    users = User.objects.exclude(email="").prefetch_related("groups")
    clerks = [user.email for user in users if role_of(user) >= Role.EDIT]
    if not clerks or not mail.is_set_up():
        return
    news = dict(_news(today))
    for key in Reminder.objects.filter(key__in=news).values_list("key", flat=True):
        del news[key]
    if not news:
        return
    message = EmailMessage(
        subject="Preisblatt: Es gibt etwas zu tun",
        body="\n\n".join(["Guten Tag,", *news.values()]),
        to=clerks,
    )
    with mail.Mailer() as mailer:
        mailer.connect()
        mailer.send(message)
    # After sending: for a clerk, a reminder twice is better than none.
    Reminder.objects.bulk_create([Reminder(key=key) for key in news], ignore_conflicts=True)


def _news(today: date) -> Iterator[tuple[str, str]]:
    found = Adjustment.objects.open().select_related("tariff")
    for one in found.defer("result"):
        link = settings.SITE_URL + one.get_absolute_url()
        if one.state == Adjustment.State.DRAFT:
            yield f"draft:{one.pk}", f"{one}: Der Entwurf ist bereit zur Prüfung.\n{link}"
        if one.date <= today + CLOSE and not one.replaces_id:
            lacks = "".join(f"\nEs fehlt: {lack.text}" for lack in lacks_of(one))
            when = "steht bevor" if one.date > today else "ist erreicht"
            yield (
                f"close:{one.pk}",
                f"{one}: Der Termin {when}, und nichts ist freigegeben.{lacks}\n{link}",
            )

from django import template

from contracts.letters.owed import mailing_about

register = template.Library()
register.filter(mailing_about)

"""The columns and the search shared by all lists whose rows belong to a contract."""

import django_tables2 as tables
from django.db.models import Q

from common.web.listing import ListPage
from contracts.models.searching import searchable


class ContractRows(tables.Table):
    contract = tables.Column(
        "Vertrag",
        accessor="contract__number",
        linkify=lambda record: record.contract.get_absolute_url(),
    )
    name = tables.Column(
        "Name", accessor="contract__customer__name", order_by="contract__sort_name"
    )


class ContractSearch(ListPage):
    def matching(self, word: str) -> Q:
        own = Q(contract__search_text__contains=searchable(word).strip())
        return own | super().matching(word)

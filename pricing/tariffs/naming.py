"""A tariff's name, network and supplier, which each version states from its first day on."""

from datetime import date

from django.db import transaction

from pricing.clause.terms import Terms
from pricing.models import Network, Supplier, Tariff, TariffVersion


def network_for(terms: Terms, versions: list[TariffVersion]) -> Network:
    """Returns the network that the terms name: that of a version alike, even if it was renamed."""
    for version in reversed(versions):
        if version.network and _names(version.terms) == _names(terms):
            return version.network
    supplier, name = _names(terms)
    return Network.objects.get_or_create(supplier=Supplier.named(supplier), name=name)[0]


def network_of(version: TariffVersion) -> Network:
    """Returns the version's own network, whose supplier issues its sheets."""
    return version.network or network_for(version.terms, [])


def network_on(tariff: Tariff, day: date) -> Network:
    """Returns the network on that day. Before the tariff begins, it is the first version's."""
    return network_of(tariff.versions_from(day)[0])


def networks_between(tariff: Tariff, first: date, last: date) -> list[tuple[date, Network]]:
    """Returns the network on `first`, and each day up to `last` on which another takes over."""
    found = [(first, network_on(tariff, first))]
    for version in tariff.versions_from(first)[1:]:
        if version.valid_from <= last and (network := network_of(version)) != found[-1][1]:
            found.append((version.valid_from, network))
    return found


def rename(tariff: Tariff, today: date) -> None:
    """Gives the locked tariff the name and the network of the version in force."""
    version = tariff.versions_from(today)[0]
    Tariff.objects.filter(pk=tariff.pk).update(name=version.terms.name, network=network_of(version))
    tariff.refresh_from_db()


def follow_versions(today: date) -> None:
    """Renames the tariffs whose version in force has another name or network. Safe to repeat."""
    for tariff in Tariff.objects.prefetch_related("versions"):
        for version in tariff.versions_from(today)[:1]:
            if (version.terms.name, version.network_id) != (tariff.name, tariff.network_id):
                with transaction.atomic():
                    for locked in Tariff.objects.select_for_update().filter(pk=tariff.pk):
                        rename(locked, today)


def _names(terms: Terms) -> tuple[str, str]:
    return terms.supplier, terms.network or terms.name

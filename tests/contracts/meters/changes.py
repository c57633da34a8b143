from contracts.models import Change


def changed_since(moment):
    """The ids of the contracts whose bills will be checked again."""
    return Change.objects.filter(at__gte=moment).values_list("contract", flat=True).distinct()

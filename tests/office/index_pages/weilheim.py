"""Weilheim's tariff on 15 August 2024, with example values for what Destatis's files lack."""

from datetime import date

from common.periods import Period
from pricing import examples
from pricing.tariffs.versions import store_version

TODAY = date(2024, 8, 15)
BASE_MONTHS = [Period.month(2020, 7).shifted(n) for n in range(12)]
MONTHS = [Period.month(2023, 4).shifted(n) for n in range(18)]
QUARTERS = [Period.quarter(2023, 2).shifted(n) for n in range(4)]


def weilheim():
    return store_version(examples.example("weilheim"), "test", today=TODAY).version.tariff


def column(periods, value):
    return "".join(f"{period.short}\t{value}\n" for period in periods)

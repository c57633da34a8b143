"""Five published price conditions, as tariff files."""

from importlib.resources import files

from pricing.clause.tariff_file import read_tariff
from pricing.clause.terms import Terms

KEYS = ("oehringen", "friedberg", "gettorf", "soltau", "weilheim")


def example_text(key: str) -> str:
    return files(__name__).joinpath(f"{key}.yaml").read_text(encoding="utf-8")


def example(key: str) -> Terms:
    return read_tariff(example_text(key), key)

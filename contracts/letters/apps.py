from importlib import import_module

from django.apps import AppConfig


class LettersConfig(AppConfig):
    name = "contracts.letters"

    def ready(self) -> None:
        import_module("contracts.letters.overtaking")

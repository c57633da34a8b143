"""The exception for input that the product declines."""

from collections.abc import Iterable


class Refusal(Exception):
    """Bad input or a broken rule, told to the user in German with its place and cause.

    Commands print it and exit non-zero; views show it on the form. Nothing is stored.
    """

    def __init__(self, problems: str | Iterable[str]) -> None:
        self.problems: list[str] = (
            [problems] if isinstance(problems, str) else list(dict.fromkeys(problems))
        )
        super().__init__("\n".join(self.problems))

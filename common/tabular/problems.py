"""Collecting a file's faults, so that one attempt shows several."""

from common.errors import Refusal

MAX_PROBLEMS = 20


class Problems:
    """`with problems:` notes a Refusal and carries on, until there are too many to read."""

    def __init__(self) -> None:
        self._found: dict[str, None] = {}

    def __enter__(self) -> None:
        return None

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> bool:
        if not isinstance(error, Refusal) or len(self._found) > MAX_PROBLEMS:
            return False
        self.add(error)
        return True

    def add(self, refusal: Refusal) -> None:
        self._found.update(dict.fromkeys(refusal.problems))
        if len(self._found) > MAX_PROBLEMS:
            shown = list(self._found)[:MAX_PROBLEMS]
            raise Refusal([*shown, f"Die Prüfung endet nach {MAX_PROBLEMS} Fehlern."])

    def refuse_if_any(self) -> None:
        if self._found:
            raise Refusal(self._found)

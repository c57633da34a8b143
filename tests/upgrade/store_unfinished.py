"""Stores an installation of this release in mid-work, which every later release must finish.

python -m tests.upgrade.store_unfinished VERSION

Run it once for each release, and never again for that version.
"""

import sys
from datetime import UTC, datetime

from django.utils import timezone

from tests.upgrade.stored import storing

STOPPED_AT = datetime(2026, 1, 20, 10, tzinfo=UTC)


def main(version):
    # Before the models are loaded, since their defaults keep the function.
    timezone.now = lambda: STOPPED_AT
    with storing(f"{version}-unfinished"):
        from tests.upgrade.unfinished import fill

        fill()


if __name__ == "__main__":
    main(sys.argv[1])

"""The product's settings, with the time read from the file that TEST_CLOCK names."""

import os
from datetime import datetime
from pathlib import Path

from django.utils import timezone

from config.settings import *  # noqa: F403

timezone.now = lambda: datetime.fromisoformat(Path(os.environ["TEST_CLOCK"]).read_text())

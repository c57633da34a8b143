import config.moves  # noqa: F401

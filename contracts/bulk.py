from common.bulk import *  # noqa: F403

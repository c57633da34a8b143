"""Pages for index data. They live here since they also show the tariffs that use it."""

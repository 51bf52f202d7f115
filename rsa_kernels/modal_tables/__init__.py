"""Buildings known only by their floors and modes, from ETABS or any other program."""

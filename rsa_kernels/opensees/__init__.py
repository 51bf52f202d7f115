"""Models from OpenSeesPy scripts, which run in a process of their own. Nothing here imports OpenSeesPy."""

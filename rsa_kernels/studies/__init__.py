"""The kinds of study. Private: users reach them through the study file."""

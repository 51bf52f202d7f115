"""The study file's schema: one source of validation, defaults, JSON Schema and reference docs."""

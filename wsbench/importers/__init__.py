"""Instances from users' own data: one module an importer."""

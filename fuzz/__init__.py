"""Campaigns against exactgeo itself. ``python -m fuzz`` runs them; the tests run a short one."""

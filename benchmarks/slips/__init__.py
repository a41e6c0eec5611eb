"""Planted slips, to measure the audit's search. Run it with `make slips`.

``models`` holds the models and a dense solver of its own, and ``planting`` the slips. Neither uses
the package, so the search is held against tables that its code had no part in.
"""

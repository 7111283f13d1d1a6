"""Forecasting models: one file per family, behind one protocol and one registry."""

"""Judging forecasts and plans: protocols, metrics, intervals, tuning and monitoring."""

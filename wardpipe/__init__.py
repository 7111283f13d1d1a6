"""From a daily ward census to a nurse staffing plan, under uncertainty."""

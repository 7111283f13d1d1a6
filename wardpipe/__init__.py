"""From a daily ward census to a nurse staffing plan, under uncertainty."""

from wardpipe.released import forward_released_names

forward_released_names()

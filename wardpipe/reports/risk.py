"""Bands of the chance of shortage, the same in the report and the workbook."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Band:
    lowest: float
    label: str
    mark: str  # so that colour is never the only signal
    colour: str


BANDS = (
    Band(0.0, "under 10%", "", "#ffffff"),
    Band(0.1, "10% to 19%", "○", "#fdf1d6"),
    Band(0.2, "20% to 34%", "△", "#f9d194"),
    Band(0.35, "35% or more", "▲", "#ee9a76"),
)


def band_of(chance: float) -> Band:
    return next(band for band in reversed(BANDS) if chance >= band.lowest)

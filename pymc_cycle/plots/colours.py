"""The colours of the figures and the pages."""

MODEL, DATA, GUIDE, ACCENT = "#1f5fa8", "#222222", "#8c8c8c", "#c0392b"
SHADE = "#dcdcdc"
PHASE_COLOURS = {
    "expansion": "#3f9b62",
    "downturn": "#f0953a",
    "slowdown": "#b9352f",
    "recovery": "#f5dd5d",
}
# For a series of which nobody has said whether a rise is good.
NEUTRAL_COLOURS = dict(
    zip(PHASE_COLOURS, ("#2f6db3", "#a5c6e8", "#655a7c", "#cfc8dc"), strict=True)
)
# Gaps on a heat map, from far below the trend to far above it.
HEAT_BORDERS = -4, -2, -1, -0.3, 0.3, 1, 2, 4
HEAT_COLOURS = (
    *("#8c1d24", "#cf5246", "#f0a081", "#fbdccb", "#eeeeee"),
    *("#d3e5f0", "#92c0dd", "#4690c2", "#1b5496"),
)

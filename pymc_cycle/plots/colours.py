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

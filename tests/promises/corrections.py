"""The results of a release that were wrong, put right by rule. The records stay as they were."""


def corrected(release, name):
    record = release.recorded(name)
    tables = record["tables"]
    if "turning_points" in tables:  # a turn within the sample was dated up to after its end
        last = tables["components"]["index"]["labels"][-1]
        columns = tables["turning_points"]["chronology"]["columns"]
        columns["'upper'"] = [min(date, last) for date in columns["'upper'"]]
    if name == "own_trend_cycle":  # of 100 ln(GDP), which was taken for a level without a word
        doubt = "; the data may be logarithms already, and growth would then be understated"
        columns = tables["present_phase"]["columns"]
        columns["'doubt'"] = [text + doubt for text in columns["'doubt'"]]
    return record

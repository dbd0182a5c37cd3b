"""The results of a release that were wrong, put right by rule. The records stay as they were."""


def corrected(record):
    tables = record["tables"]
    if "turning_points" in tables:  # a turn within the sample was dated up to after its end
        last = tables["components"]["index"]["labels"][-1]
        columns = tables["turning_points"]["chronology"]["columns"]
        columns["'upper'"] = [min(date, last) for date in columns["'upper'"]]
    return record

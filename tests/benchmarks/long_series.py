"""The paper's model on long and on short series, in this tree and in the release before scouts.

python -m tests.benchmarks.long_series [--seeds 1 2 ..] [--compare 1 ..] [--short] [--avx2]

Times are of the processor, with a warm cache. The release's fits are long, so for each seed they
stop once they have taken ``--patience`` times as long as ours; its time is then a lower bound.
"""

import argparse
import json
import os
import subprocess
import sys
from pathlib import Path

import pandas as pd

from tests.benchmarks.convergence import COUNTRIES, PANDEMIC
from tests.benchmarks.harness import RESULTS, ROOT, markdown, remembered, unpack_release
from tests.conftest import SHARED

RELEASE = "0fa9818"
AVX2 = {"NUMBA_CPU_NAME": "znver3", "NUMBA_CPU_FEATURES": ""}


def case(file, reading=None, **options):
    file = str(SHARED / "data" / f"{file}.csv")
    return {"file": file, "reading": reading or {}, "options": {"level": True} | options}


LONG = {
    "US": case("us_gdpc1_yoy"),
    "Spain": case("europe_gdp_yoy", {"select": "ES", "end": "2021Q4"}, exclude=PANDEMIC),
    "monthly": case("pl_ip_manufacturing_yoy"),
}
SHORT = {"Poland": case("poland_gdp_yoy_paper", level=False)} | {
    country: case("europe_gdp_yoy", {"select": country, "end": "2019Q4"}) for country in COUNTRIES
}


def release_tree():
    folder = RESULTS / RELEASE
    if not folder.exists():
        unpack_release(RELEASE, folder)
    return folder


def fits(tree, requests, avx2):
    """In one process, after a fit that fills the cache."""
    lines = [json.dumps(x | {"cores": 1}) for x in [SHORT["Poland"] | {"seed": 0}, *requests]]
    done = subprocess.run(
        [sys.executable, Path(__file__).with_name("timed_fits.py")],
        env=os.environ | {"PYTHONPATH": str(tree)} | (AVX2 if avx2 else {}),
        input="\n".join(lines),
        stdout=subprocess.PIPE,
        text=True,
        check=True,
    )
    return [json.loads(line) for line in done.stdout.splitlines()[1:]]


def main(args):
    rows = []

    def measured(side, names, seed, **more):
        def work():
            requests = [(LONG | SHORT)[name] | {"seed": seed} | more for name in names]
            return fits(release_tree() if side == "release" else ROOT, requests, args.avx2)

        key = f"{side} {' '.join(names)} {seed} {'avx2' if args.avx2 else 'native'}"
        found = remembered("long_series", key, work)
        for name, fit in zip(names, found, strict=True):
            rows.append({"side": side, "series": "short" if args.short else name, **fit})
            print(side, name, seed, f"{fit['cpu']:.1f} s", fit["converged"], flush=True)
        return sum(fit["cpu"] for fit in found)

    groups = [list(SHORT)] if args.short else [[name] for name in LONG]
    compared = args.seeds if args.compare is None else args.compare
    ours = {seed: sum(measured("now", names, seed) for names in groups) for seed in args.seeds}
    for seed in compared:
        left = args.patience * ours[seed]
        for names in groups:
            if left > 0:
                left -= measured("release", names, seed, patience=left)
    runs = pd.DataFrame(rows)
    table = runs.groupby(["side", "series"], sort=False).agg(
        fits=("cpu", "size"),
        converged=("converged", "sum"),
        stopped=("stopped", "sum"),
        least=("cpu", "min"),
        most=("cpu", "max"),
        total=("cpu", "sum"),
    )
    print(markdown(table.round(1).reset_index("series")))
    if compared:
        ratio = sum(ours[seed] for seed in compared) / runs.query("side == 'release'")["cpu"].sum()
        print("Ratio:", "at most" * bool(runs["stopped"].any()), round(ratio, 3))
    for name, same in runs.query("converged and series != 'short'").groupby("series"):
        medians, sds = (pd.DataFrame(list(same[column])) for column in ("medians", "sds"))
        gaps = ((medians.max() - medians.min()) / sds.mean()).filter(regex=r"^(?!p\[)")
        print(f"{name}: the medians of {len(same)} fits lie within {gaps.max():.2f} sd")


if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    parser.add_argument("--seeds", type=int, nargs="+", default=[1, 2, 3, 4, 5])
    parser.add_argument("--compare", type=int, nargs="*", help="fewer seeds, for the release")
    parser.add_argument("--patience", type=float, default=4.1)
    parser.add_argument("--short", action="store_true")
    parser.add_argument("--avx2", action="store_true")
    main(parser.parse_args())

import pytest

import pymc_cycle as pc


@pytest.mark.usefixtures("no_figures")
def test_the_flag_gives_each_cycle_its_own_states(run):
    result = run(
        "fit gdp.csv --out out --cycles 2 --per-cycle --seed 1 --draws 20 --max-sweeps 2000"
    )
    assert "Error" not in result.err
    assert {"alpha_P[1]", "alpha_P[2]"} <= set(pc.load("out/fit.nc").summary().index)
    refused = run("fit gdp.csv --out other --model trend-cycle --per-cycle")
    assert "--per-cycle belongs to the paper's model" in refused.err

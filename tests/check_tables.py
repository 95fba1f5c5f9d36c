"""Reads an output folder as a notebook would. Called by tests/cli/other_tools.rs."""

import sys
from pathlib import Path

import duckdb
import numpy as np
import pandas as pd
import polars as pl
import pyarrow.parquet as pq
from scipy import stats

out = Path(sys.argv[1])
names = ["runs", "summary", "methods", "instances", "statistics", "traces"]
tables = {name: pl.read_parquet(out / f"{name}.parquet") for name in names}

for name, table in tables.items():
    path = out / f"{name}.parquet"
    assert pq.read_table(path).shape == pd.read_parquet(path).shape == table.shape
    # An Arrow schema in the file would say `string_view`, which pyarrow 14 cannot open.
    assert not (pq.read_metadata(path).metadata or {}).get(b"ARROW:schema")
    assert "view" not in str(pq.read_schema(path))
    assert duckdb.read_parquet(str(path)).columns == table.columns
    if name == "traces":
        continue
    path = path.with_suffix(".csv")
    by_polars = pl.read_csv(path)
    by_pandas = pd.read_csv(path, float_precision="round_trip")
    for column in table:
        assert by_polars[column.name].null_count() == column.null_count(), column.name
        assert by_pandas[column.name].isna().sum() == column.null_count(), column.name
        if column.dtype.is_numeric() and column.count():
            assert by_polars[column.name].equals(column, check_dtypes=True), column.name
            assert by_pandas[column.name].dropna().tolist() == list(column.drop_nulls())

runs, summary, methods, instances, statistics, traces = tables.values()
expected = {
    "cooling": pl.Float64,
    "moves_per_temperature": pl.Int64,
    "order": pl.String,
    "param_Gap": pl.Int64,
    "warm": pl.Boolean,
    "cost": pl.Float64,
    "allocation": pl.List(pl.Int32),
}
assert {column: runs.schema[column] for column in expected} == expected
assert "=1+1" in runs["instance"] and 'a_b & 50% <script> | "x"' in runs["method"]
assert (runs["cost"].is_null() == (runs["status"] != "ok")).all()

path, succeeded = out / "runs.parquet", runs.filter(status="ok")
assert len(pd.read_parquet(path, filters=[("status", "==", "ok")])) == len(succeeded)
by_config = pd.read_parquet(path, dtype_backend="pyarrow").groupby("config")["cost"]
assert by_config.count().sum() == len(succeeded)
ordered = pq.read_table(path).sort_by("config")["config"].to_pylist()
assert ordered == sorted(runs["config"])
# DuckDB ignores the case of names.
query = duckdb.execute("select sum(GAP) from read_parquet(?)", [str(path)])
assert np.isclose(query.fetchone()[0], succeeded["gap"].sum())

job, run = ["instance", "config", "seed"], ["instance", "config", "seed", "repeat"]
for other, key in [(summary, job), (methods, "config"), (instances, "instance")]:
    assert runs.join(other, on=key, validate="m:1").height == runs.height
ends = traces.group_by(run).agg(end=pl.col("cost").last(), points=pl.len())
joined = runs.drop_nulls("cost").join(ends, on=run, how="left")
assert (joined["cost"] == joined["end"]).all() and joined["points"].max() <= 32

# A huge weight on failures orders results as hubsweep does: by failures, then by Gap.
score = 1e6 * (1 - pl.col("feasible") / pl.col("runs")) + pl.col("mean_gap").fill_null(
    0
)
scores = summary.with_columns(score=score.round(7)).pivot(
    "config", index="instance", values="score"
)
columns = [scores[config].to_numpy() for config in methods["config"]]
assert np.allclose(stats.rankdata(columns, axis=0).mean(axis=1), methods["mean_rank"])
friedman = statistics.row(0, named=True)
assert np.allclose(
    stats.friedmanchisquare(*columns),
    [friedman["statistic"], friedman["p_value"]],
    atol=0,
)
pairs = statistics.filter(pl.col("test") == "wilcoxon")
assert pairs.height == 10
for pair in pairs.iter_rows(named=True):
    differences = (scores[pair["config"]] - scores[pair["other"]]).to_numpy()
    exact = stats.wilcoxon(differences, method=stats.PermutationMethod(np.inf))
    assert np.allclose(exact, [pair["statistic"], pair["p_value"]], atol=0), pair

print(f"checked {len(tables)} tables")

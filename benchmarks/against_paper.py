"""Set the results of `gphh compare` beside a column of the paper's Table 7, as Markdown.

    python -m benchmarks.against_paper TABLE7.csv REPORT GROUP=COLUMN...

The column `best` is the lowest figure of each class.
"""

import sys
from pathlib import Path

import pandas as pd


def main() -> None:
    table, report, *pairs = sys.argv[1:]
    paper = pd.read_csv(table, index_col="class")
    paper["best"] = paper.min(axis=1)
    results = pd.read_csv(Path(report) / "results.csv")
    costs = (results["cost"] / results["orders"]).where(results["finished"], float("inf"))
    ours = costs.groupby([results["class"], results["group"]]).mean().unstack()
    ours = ours.reindex([name for name in paper.index if name in ours.index])
    cells = pd.DataFrame(index=[*ours.index, "mean", "below the paper"])
    for pair in pairs:
        group, column = pair.rsplit("=", 1)
        theirs = paper.loc[ours.index, column]
        change = ours[group] / theirs - 1
        cells[column] = [*theirs.map("{:.2f}".format), "", ""]
        cells[f"`{group}`"] = [
            *(f"{cost:.2f} ({each:+.1%})" for cost, each in zip(ours[group], change, strict=True)),
            f"{change.mean():+.1%}",
            f"{(change < 0).sum()} of {len(change)}",
        ]
    for row in (["class", *cells], ["---"] + ["--:"] * cells.shape[1], *cells.itertuples()):
        print(f"| {' | '.join(row)} |")


if __name__ == "__main__":
    main()

"""`gphh solve diagnosis`."""

import math
from dataclasses import asdict
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from gphh.cli.output import AsJson, Seed, print_json
from gphh.cli.terminal import plain


def diagnosis(
    priors: Annotated[
        Path, Argument(metavar="PRIORS", help="A row or a column with each disease's probability.")
    ],
    tendency: Annotated[
        Path,
        Argument(
            metavar="TENDENCY",
            help="The chance that each disease (a column) causes each symptom (a row).",
        ),
    ],
    symptoms: Annotated[
        list[str],
        Option(metavar="LIST", help="Those that are present, by name or number: 1,4,10."),
    ],
    evaluations: Annotated[
        int | None, Option(help="Diagnoses to try.  [default: 200 n² for n diseases]")
    ] = None,
    restarts: Annotated[bool, Option(help="Begin afresh when the search stalls.")] = True,
    seed: Seed = 0,
    as_json: AsJson = False,
) -> None:
    """Find the diseases that best explain a set of symptoms, by the path algorithm."""
    from gphh.problems.cells import listed
    from gphh.problems.diagnosis import diagnose, read_diagnosis

    model = read_diagnosis(priors, tendency)
    present = listed(symptoms, model.symptoms)
    found = diagnose(model, present, evaluations=evaluations, restarts=restarts, seed=seed)
    if as_json:
        likelihood = found.likelihood if math.isfinite(found.likelihood) else None
        print_json({"likelihood": likelihood, **asdict(found)})
        return
    print(plain(f"symptoms     {', '.join(found.symptoms)}"))
    print(plain(f"diseases     {', '.join(found.diseases)}"))
    print(f"likelihood   {found.likelihood:.9g} (logarithm {found.log_likelihood:.6g})")
    print(f"evaluations  {found.evaluations:,}; the best was number {found.found_at:,}")

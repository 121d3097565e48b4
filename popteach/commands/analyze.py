"""`popteach analyze`: read a matrix or several, check them, and report on them."""

import json
from argparse import ArgumentParser
from collections import defaultdict
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

import popteach as pt
from popteach import reading, reports
from popteach.maths.model import matched
from popteach.maths.support.births import births_from_text, refuse_overruled
from popteach.maths.support.validation import as_count
from popteach.reports.comparison import Comparison


def add_options(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("file", type=Path, metavar="FILE", help="CSV, text, .xlsx, .ods or .xls")
    add("--sheet", help="the sheet of a workbook")
    add("--cells", metavar="A3:F8", help="look only in this range")
    add("--encoding", help="such as cp1250, if stage names come out garbled")
    about = "the one to analyse, if the file holds several; repeat it to combine some"
    add("--matrix", action="append", metavar="NAME", help=about)
    add("--step", metavar="TIME", help='between censuses, such as "5 years"')
    add(
        "--births",
        action="append",
        metavar="LIST",
        help="whole rows and single entries, by name or by number from 1, such as "
        '"seeds, adult to seedling, adult to adult = 0.4"',
    )
    add("--stochastic", action="store_true", help="simulate a random sequence of the matrices")
    add("--seed", type=int, default=1, help="for that simulation (default: 1)")
    add("--json", dest="as_json", action="store_true", help="print JSON")
    add("--report", type=Path, metavar="OUT", help="also write .html or .xlsx")
    add("--overwrite", action="store_true", help="replace OUT if it exists")


def run(
    file: Path,
    sheet: str | None,
    cells: str | None,
    encoding: str | None,
    as_json: bool,
    report: Path | None,
    overwrite: bool,
    step: str | None = None,
    births: list[str] | None = None,
    matrix: list[str] | None = None,
    stochastic: bool = False,
    seed: int = 1,
) -> int:
    where: dict[str, Any] = {"sheet": sheet, "cells": cells, "encoding": encoding}
    if matrix is None:
        models = reading.read_matrices(file, **where)
    else:
        models = {name: reading.read_matrix(file, name=name, **where) for name in matrix}
    if report is not None and report.exists() and report.samefile(file):
        raise pt.ModelError(f"The report would replace {file} itself. Give it another name.")
    models = {name: pt.Model(model, step=step) for name, model in models.items()}
    if births:
        models = _with_births(models, births)

    if len(models) > 1:
        seeded = as_count("--seed", seed, 0, 2**63) if stochastic else None
        compared = Comparison(models, file.name, seeded, chosen=bool(matrix))
        found, text = compared.as_dict(), compared.summary()
        if report is not None:
            compared.write_report(report, overwrite)
    elif stochastic:
        raise pt.ModelError("--stochastic draws from several matrices, and this is only one.")
    else:
        (model,) = models.values()
        found = reports.as_dict(model) if as_json else {}
        text = "" if as_json else reports.summary(model)
        if report is not None:
            reports.write_report(model, report, overwrite=overwrite)
    wrote = f"\n\nWrote {report}" if report else ""
    print(json.dumps(found, allow_nan=False) if as_json else text + wrote)
    return 0


def _with_births(models: dict[str, pt.Model], lists: list[str]) -> dict[str, pt.Model]:
    births = ", ".join(lists)
    with suppress(pt.ModelError):  # so that a row's number means one stage in them all
        models = dict(zip(models, matched(models.values()), strict=True))
    declared, alike = {}, defaultdict(list)
    for model in models.values():
        alike[model.stages].append(model.matrix)
    for name, model in models.items():
        try:
            # An entry can be 0 in a bad year. It is a slip only if it is 0 in them all.
            if model.stages in alike:
                births_from_text(births, total := np.sum(alike.pop(model.stages), 0), model.stages)
                refuse_overruled(lists, total, model.stages)
            F = births_from_text(births, model.matrix, model.stages, zeros=True)
            declared[name] = pt.Model(model, births=F)
        except pt.ModelError as error:
            raise pt.ModelError(f"In matrix {name!r}: " * (len(models) > 1) + str(error)) from None
    return declared

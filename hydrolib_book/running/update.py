"""Forecast from a saved model, with no fit and no notebook, so that it can run each morning."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from hydrolib.forecasters.base import Forecaster
from hydrolib.loading import load_model
from hydrolib_book import markup
from hydrolib_book.folders import result_folder
from hydrolib_book.outlook import coming_rain, horizon
from hydrolib_book.running.report import write_report
from hydrolib_io.checksums import checksum
from hydrolib_io.errors import InputError
from hydrolib_io.snapshot import write_snapshot
from hydrolib_io.sources import describe_input, open_record


def update(
    file: Path, source: str, out: Path, parameters: Mapping[str, Any], reading: Mapping[str, Any]
) -> list[str]:
    """Write the folder `out`, with tables/forecast.csv. Return the notes on it."""
    if file.resolve().is_relative_to(out.resolve()):
        raise InputError(f"The results would replace {out}, which holds the model. Change --out.")
    if not isinstance(model := load_model(file), Forecaster):
        raise InputError(f"{file} holds a regressor, not a forecaster. Give a run's model.json.")
    record = model._compatible(open_record(source, **reading))
    _require_same_river(model.record_, record)
    steps = horizon(record, parameters["steps"], parameters["future_precip"])
    rain = parameters["future_precip"] or (coming_rain(record, steps) if model.rain_known else None)
    if model.rain_known != bool(rain):
        fix = "Drop --future-precip" if rain else "Give --weather or --future-precip"
        raise InputError(f"The model was fitted with{'out' * bool(rain)} the coming rain. {fix}.")
    level, threshold = parameters["level"], parameters["threshold"]
    outlook = model.forecast(steps, level, precip=rain, history=record, threshold=threshold)
    notes = record.attrs["notes"] + outlook.attrs["notes"]
    description = {
        "command": "forecast",
        "parameters": dict(parameters),
        "input": describe_input(source, reading),
        "model": {"source": str(file), "sha256": checksum(file)},
    }
    with result_folder(out, description) as folder:
        write_snapshot(record, folder)
        (folder / "tables").mkdir()
        markup.write_csv(outlook, folder / "tables" / "forecast.csv")
        caption = f"Flow ({record.attrs['units']['flow']}), with a {level:.0%} interval."
        parts = [
            markup.table_html(outlook, caption),
            *(markup.paragraph(n, "remark") for n in notes),
        ]
        parts.append(markup.paragraph("The track record is in the report of the model's own run."))
        write_report(folder / "report.html", f"Forecast: {record.attrs['name']}", parts)
    return notes


def _require_same_river(training: pd.DataFrame, record: pd.DataFrame) -> None:
    for name in training.columns.intersection(record.columns):
        fitted, given = (r.attrs["units"][name] for r in (training, record))
        if fitted != given:
            raise InputError(
                f"The unit of {name} was {fitted} in the model's record, and is {given} in this "
                "one. State it with --units or --precip-units, or fit a new model."
            )
    fitted, given = (r.attrs.get("site") for r in (training, record))
    if fitted and given and fitted.rpartition(":")[2] != given.rpartition(":")[2]:
        raise InputError(f"The model is of gauge {fitted}, not {given}. Fit a new model.")

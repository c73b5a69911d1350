"""`read_record`: from one or two files, or a frame, to a checked record."""

import dataclasses
from collections.abc import Sequence
from os import PathLike
from pathlib import Path

import pandas as pd

from hydrolib.errors import InputError, require_choice, require_non_negative
from hydrolib.records import resample as resampling
from hydrolib.records.reading import agencies, units
from hydrolib.records.reading.columns import choose_columns
from hydrolib.records.reading.dates import READINGS, read_dates
from hydrolib.records.reading.grid import on_grid
from hydrolib.records.reading.layout import dated_rows
from hydrolib.records.reading.numbers import read_numbers
from hydrolib.records.reading.plausibility import doubts
from hydrolib.records.reading.source import Options, Source
from hydrolib.records.reading.table import read_table
from hydrolib.records.reading.text import read_lines
from hydrolib.records.record import UNKNOWN_UNITS, as_record, require_input
from hydrolib.records.snapshot import read_snapshot
from hydrolib.records.steps import format_period, step_name, steps_per_year

RESAMPLING = ("resample", "water_year_start", "end_flow")
CHOICES = {
    "resample": resampling.STEPS,
    "date_order": READINGS,
    "year_label": ("start", "end"),
    "decimal": (".", ","),
}


def read_record(
    path: str | PathLike[str] | pd.DataFrame | pd.Series,
    *,
    precip: str | PathLike[str] | None = None,
    inputs: Sequence[str] = (),
    date_column: str | None = None,
    flow_column: str | None = None,
    precip_column: str | None = None,
    temp_column: str | None = None,
    units: str | None = None,
    precip_units: str | None = None,
    site: str | None = None,
    area: float | None = None,
    resample: str | None = None,
    water_year_start: int = 1,
    end_flow: bool = False,
    date_order: str | None = None,
    year_label: str | None = None,
    timezone: str | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
) -> pd.DataFrame:
    """Read an agency's file, a text table, an xlsx sheet, a `record.json` or a DataFrame.

    The format is told by content, and most need no option. What can be read in two ways raises
    `InputError`, which names the option to set: ``--date-order`` there is `date_order` here.

    Parameters
    ----------
    precip : path, optional
        A second file with the rain, and perhaps the temperature.
    inputs : list of str
        Further columns to keep, such as an upstream gauge, under their own names and unconverted.
    date_column, flow_column, precip_column, temp_column : str, optional
        A heading, or a number from 1 if there are none. "none" leaves rain or temperature out.
    units, precip_units : str, optional
        The units that the file is in, such as "cfs" and "inches".
    site : str, optional
        The gauge to take from a file that holds several.
    area : float, optional
        The basin's area in km², which turns a flow given as a depth into m³/s.
    resample : {"hourly", "daily", "monthly", "annual"}, optional
        Average flow and sum rain. Years start in the month `water_year_start`.
    end_flow : bool
        With `resample`, also keep the last flow of each period.
    date_order : {"dmy", "mdy", "ymd"}, optional
    year_label : {"start", "end"}, optional
        Which end of a water year its number names, in a table with months across.
    timezone : str, optional
        Such as "Europe/Paris", for clock times with daylight saving and no stated zone.
    decimal : {".", ","}, optional
    sheet, encoding : str, optional

    Returns
    -------
    DataFrame
        `flow`, and any `precip` and `temp`, on a regular index with NaN for gaps. `attrs` holds
        the `name`, `format`, `site`, source `columns`, `units`, and `notes` on what was changed.

    Examples
    --------
    >>> import pathlib, tempfile, hydrolib as hl
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     file = pathlib.Path(folder, "river.csv")
    ...     _ = file.write_text("Datum;Abfluss (l/s)\\n30.01.2020;1250,5\\n31.01.2020;900\\n")
    ...     hl.read_record(file)["flow"].tolist()
    [1.2505, 0.9]
    """
    given = locals()
    options = Options(**{field.name: given[field.name] for field in dataclasses.fields(Options)})
    for name, choices in CHOICES.items():
        if given[name] is not None:
            require_choice(name, given[name], choices)
    if area is not None and require_non_negative("area", area) == 0:
        raise InputError("area must be above 0, in km².")

    if isinstance(inputs, str):
        raise InputError(f"inputs must be a list of columns, such as [{inputs!r}].")

    if isinstance(path, pd.DataFrame | pd.Series):
        frame = path.to_frame(path.name or "flow") if isinstance(path, pd.Series) else path
        source = Source(Path("DataFrame"), options, frame)
    elif Path(path).suffix == ".json":
        return with_options(read_snapshot(Path(path)), options, str(path))
    else:
        source = Source(Path(path), options)
    if precip is None:
        record = _read(source)
    else:
        source.options = dataclasses.replace(
            options, precip_column="none", temp_column=temp_column and "none"
        )
        rain_source = Source(Path(precip), options, wanted="precip")
        record = _with_rain(_read(source), source, _read(rain_source), rain_source)
    record.attrs["notes"] += [f"Warning: {doubt}" for doubt in doubts(record, area)]
    return as_record(record)


def with_options(record: pd.DataFrame, options: Options, name: str) -> pd.DataFrame:
    """Apply to a record that is read already the options that can still apply."""
    for option, value in vars(options).items():
        if value is not None and option not in ("inputs", *RESAMPLING):
            flag = option.replace("_", "-")
            raise InputError(f"--{flag} is for files, and {name!r} is read already. Drop it.")
    for column in options.inputs:
        require_input(record, column)
    return _resampled(record, options)


def _resampled(record: pd.DataFrame, options: Options) -> pd.DataFrame:
    if not options.resample:
        return record
    settings = {"water_year_start": options.water_year_start, "end_flow": options.end_flow}
    return resampling.resample(record, options.resample, **settings)  # type: ignore[arg-type]


def _read(source: Source) -> pd.DataFrame:
    lines = read_lines(source)
    agency = agencies.recognise(lines)
    table = read_table(source, agency.mend(source, lines) if agency and agency.mend else lines)
    del lines
    if agency:
        source.format = agency.name
        if agency.label:
            agency.label(source, table)
    stamps = dated_rows(source, table)
    columns = choose_columns(source, table)
    cells = {role: table.cells[name] for role, name in columns.items()}
    values = read_numbers(source, cells, table.separator)
    if values[source.wanted].count() == 0:
        raise source.error(
            f"every value of {columns[source.wanted]!r} is missing. Check the export."
        )
    record = on_grid(source, values, read_dates(source, stamps))

    # A frame that is a record already keeps its units.
    known = source.frame.attrs.get("units") if source.frame is not None else None
    names = {r: known.get(c) if isinstance(known, dict) else None for r, c in columns.items()}
    for role, column in columns.items():
        if role not in source.options.inputs and (
            unit := units.stated_unit(source, table, role, column)
        ):
            record[role], names[role] = units.convert(source, record[role], unit)
    if source.options.area and names.get("flow", "") is None:
        source.note("The area was not used, because the flow's units are unknown (see --units).")
    if "tmax" in record:
        record["temp"] = (record.pop("tmax") + record.pop("tmin")) / 2
        columns["temp"] = f"the mean of {columns.pop('tmax')} and {columns.pop('tmin')}"
        names["temp"] = names["tmax"]
    record.attrs = {
        "name": source.name,
        "format": source.format,
        "site": source.site,
        "columns": columns,
        "units": {role: names[role] or UNKNOWN_UNITS for role in record},
        "notes": source.notes,
    }
    return _resampled(record, source.options) if source.wanted == "flow" else record


def _with_rain(
    record: pd.DataFrame, source: Source, rain: pd.DataFrame, rain_source: Source
) -> pd.DataFrame:
    """Put a rain file's columns on the flow's index."""
    notes = rain.attrs["notes"]
    if None not in (source.utc_offset, rain_source.utc_offset):
        rain = rain.shift(freq=pd.Timedelta(hours=source.utc_offset - rain_source.utc_offset))  # type: ignore[operator]
    if steps_per_year(rain.index) < steps_per_year(record.index):
        raise rain_source.error(
            f"the rain is {step_name(rain.index)}, and the flow {step_name(record.index)}. "
            "Give both the longer step with --resample."
        )
    attrs = rain.attrs
    if steps_per_year(rain.index) > steps_per_year(record.index):
        notes.append(f"Rain file: summed from {step_name(rain.index)} to the flow's step.")
        rain = resampling.aggregate(rain, record.index.freq)[0]
    aligned = rain.reindex(record.index)
    if aligned["precip"].count() == 0:
        raise rain_source.error(
            f"its rain ({format_period(rain.index)}) has no time in common with the flow "
            f"({format_period(record.index)}). Check the dates, or use --resample."
        )
    for role in aligned.columns.difference(record.columns):
        record[role] = aligned[role]
        record.attrs["units"][role] = attrs["units"][role]
        record.attrs["columns"][role] = f"{attrs['columns'][role]} in {rain_source.name}"
    record.attrs["notes"] += notes
    return record

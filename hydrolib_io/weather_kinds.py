"""The kinds of past weather that Open-Meteo gives, and which of them a record holds."""

import pandas as pd

CREDIT = {"source": "Open-Meteo", "url": "https://open-meteo.com/"}
ERA5 = "ERA5 reanalysis"
MIXED = "older mix of reanalyses and weather models"

# Version 0.2 took the mix, and only the start of a note tells for which columns.
OLDER_NOTES = {
    "The rain and temperature are from Open-Meteo, at": ["precip", "temp"],
    "The rain is from Open-Meteo, at": ["precip"],
    "The temperature and the coming rain are from Open-Meteo, at": ["temp"],
}


def weather_kinds(record: pd.DataFrame) -> dict[str, str]:
    """Return the kind of each column that came from Open-Meteo."""
    weather = record.attrs.get("weather")
    if isinstance(weather, dict):
        return dict.fromkeys(weather.get("columns", []), str(weather.get("kind")))
    for start, columns in OLDER_NOTES.items():
        if any(note.startswith(start) for note in record.attrs.get("notes", [])):
            return dict.fromkeys(columns, MIXED)
    return {}

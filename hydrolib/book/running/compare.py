"""Score every method on many basins, in a folder that a stopped comparison resumes from."""

import json
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd
from tqdm import tqdm

from hydrolib.book.inputs import describe_input, distinct_names
from hydrolib.book.running.league_report import write_league
from hydrolib.checksums import digest
from hydrolib.errors import InputError
from hydrolib.evaluation.basins import workers
from hydrolib.evaluation.basins.methods import score_methods
from hydrolib.folders import claim, exclusive, library_digest, result_folder
from hydrolib.records.sources import open_record

FINISHED = "basins"  # one small file for each finished basin, named by all that it depends on


def compare(
    sources: Sequence[str],
    out: Path,
    *,
    split: Any,
    lead: int,
    reading: Mapping[str, Any],
    jobs: int | None = None,
    scheduler: str | None = None,
    tell: Callable[[str], None] = print,
) -> pd.DataFrame:
    """Write scores.csv and report.html in `out`, and return the scores."""
    names, library, finished = distinct_names(sources), library_digest(), out / FINISHED
    failures: dict[str, str] = {}
    inputs, parts = {}, {}
    for source in names:
        try:
            inputs[source] = describe_input(source, reading)
            identity = {key: value for key, value in inputs[source].items() if key != "source"}
            parts[source] = finished / f"{digest(identity, split, lead, library)[:32]}.json"
        except InputError as error:
            failures[source] = str(error)

    claim(out)
    with exclusive(finished, out):
        pending = [source for source, part in parts.items() if not _is_whole(part)]
        if len(pending) < len(parts):
            tell(f"Reusing {len(parts) - len(pending)} of {len(parts)} basins from before.")

        def tasks() -> Iterator[tuple]:
            for source in pending:  # read one at a time, as a worker comes free
                try:
                    yield source, open_record(source, **reading), split, lead
                except InputError as error:
                    failures[source] = str(error)

        if scheduler and pending:
            results = workers.on_cluster(_score_basin, tasks(), scheduler)
        else:
            results = workers.on_cores(_score_basin, tasks(), jobs if len(pending) > 1 else 1)
        for source, result in tqdm(
            results, "Basins", len(pending), unit="basin", disable=not pending
        ):
            if isinstance(result, str):
                failures[source] = result
            else:
                unfinished = parts[source].with_suffix(".partial")
                unfinished.write_text(json.dumps(result), encoding="utf-8")
                unfinished.replace(parts[source])

        for source, cause in failures.items():
            tell(f"Skipped {source}: {cause}")
        scored = [source for source in parts if source not in failures]
        if not scored:
            raise InputError("No record could be scored. Each one's cause is given above.")
        kept = {names[s]: json.loads(parts[s].read_text(encoding="utf-8")) for s in scored}
        scores = pd.DataFrame(
            [{"basin": n, **row} for n, part in kept.items() for row in part["rows"]]
        )
        notes = {name: part["notes"] for name, part in kept.items()}
        description = {
            "command": "compare",
            "split": split,
            "lead": lead,
            "inputs": list(inputs.values()),
        }
        with result_folder(out, description) as folder:
            write_league(folder, scores, failures, notes, split=split, lead=lead)
    return scores


def _score_basin(source: str, record: pd.DataFrame, split: Any, lead: int) -> tuple[str, Any]:
    """Return a basin's scores, or the cause of its failure: one basin must not stop the rest."""
    try:
        return source, {"rows": score_methods(record, split, lead), "notes": record.attrs["notes"]}
    except InputError as error:
        return source, str(error)
    except Exception as error:
        return source, f"{type(error).__name__}: {error}"


def _is_whole(part: Path) -> bool:
    try:
        return "rows" in json.loads(part.read_text(encoding="utf-8"))
    except (OSError, ValueError):
        return False

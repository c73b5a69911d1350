"""Check a study's parameters against the annotations of its parameters cell.

papermill only warns of a misspelt name, and guesses types, so neither is left to it.
"""

import ast
import json
import typing
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import jupytext
import pydantic

from hydrolib_io.errors import InputError

ANNOTATION_NAMES = {
    "Annotated": typing.Annotated,
    "Literal": typing.Literal,
    "Field": pydantic.Field,
    "PositiveInt": pydantic.PositiveInt,
    "NonNegativeInt": pydantic.NonNegativeInt,
}


@dataclass(frozen=True)
class Parameter:
    """One line of a parameters cell, with the comment above it."""

    annotation: str
    default: Any
    meaning: str

    def convert(self, value: Any) -> Any:
        """Return the value as the annotated type, reading text as a shell user means it."""
        kind = eval(self.annotation, dict(ANNOTATION_NAMES))  # from the chapter's own source
        adapter = pydantic.TypeAdapter(kind, config={"allow_inf_nan": False})
        if isinstance(value, str):
            if value.lower() in ("none", "null"):
                value = None
            elif "list[" in self.annotation and value != "auto":
                items = value.strip("[]() ").replace(",", " ").split()
                value = [item.strip("'\"") for item in items]
        return adapter.validate_python(value)


def study_parameters(notebook: Path) -> dict[str, Parameter]:
    """Return the parameters that a user may set: all but the record, which is an argument."""
    cells = jupytext.read(notebook).cells
    source = next(cell.source for cell in cells if "parameters" in cell.metadata.get("tags", []))
    lines, found = source.splitlines(), {}
    for node in ast.parse(source).body:
        if isinstance(node, ast.AnnAssign) and node.value is not None:
            above = lines[node.lineno - 2] if node.lineno > 1 else ""
            found[ast.unparse(node.target)] = Parameter(
                ast.unparse(node.annotation),
                ast.literal_eval(node.value),
                above.removeprefix("# ") if above.startswith("#") else "",
            )
    found.pop("record", None)
    return found


def resolve(notebook: Path, given: Mapping[str, Any]) -> dict[str, Any]:
    """Return every parameter's value: the given ones checked, and defaults for the rest."""
    parameters = study_parameters(notebook)
    values = {name: parameter.default for name, parameter in parameters.items()}
    valid = "\n".join(
        f"  {name} (default {json.dumps(parameter.default)}): {parameter.meaning}"
        for name, parameter in parameters.items()
    )
    for name, value in given.items():
        if name not in parameters:
            raise InputError(f"This study has no parameter {name!r}. Its parameters are:\n{valid}")
        try:
            values[name] = parameters[name].convert(value)
        except pydantic.ValidationError as error:
            wanted = ", or ".join(
                dict.fromkeys(e["msg"].removeprefix("Input ") for e in error.errors())
            )
            raise InputError(
                f"{name} cannot be {value!r}: it {wanted}. The parameters are:\n{valid}"
            ) from None
    return values

"""Read and write MATLAB's `.fis` files."""

import re
import warnings
from os import PathLike

import numpy as np

from hydrolib.fuzzy.imported import Drawn, ImportedFIS, WeightedPremises
from hydrolib.fuzzy.memberships import Bell, Gaussian, Trapezoidal
from hydrolib.fuzzy.regressor import SugenoRegressor
from hydrolib_io.errors import InputError
from hydrolib_io.files import write_for_user

SIZES = {"gaussmf": 2, "gbellmf": 3, "trimf": 3, "trapmf": 4}
FUNCTION = re.compile(r"'(.*)' *: *'(\w+)' *, *\[(.*)\]")
RULE = re.compile(r"([^,]+),([^(]+)\((.+)\) *: *([12])")
Function = tuple[str, str, np.ndarray]  # label, kind and parameters


class Unsupported(ValueError):
    """Names a part of a sound file that the Sugeno core cannot evaluate exactly."""


def read_fis(data: bytes, name: str) -> ImportedFIS:
    try:
        text = data.decode("utf-8-sig")
    except UnicodeError:
        text = data.decode("cp1252", errors="replace")
    try:
        return _system(text)
    except Unsupported as what:
        raise InputError(
            f"{name} uses {what}, which hydrolib cannot evaluate exactly. It reads Sugeno systems "
            f"with one output, AND by prod, wtaver, and {', '.join(SIZES)}."
        ) from None
    except (ValueError, LookupError) as error:
        fault = f"{error} is missing" if isinstance(error, KeyError) else error
        raise InputError(f"{name} is no sound .fis file: {fault}. Export it again.") from None


def _system(text: str) -> ImportedFIS:
    _, *parts = re.split(r"^\s*\[(\w+)\]\s*$", text, flags=re.M)
    sections = dict(zip(parts[::2], parts[1::2], strict=True))
    system = _settings(sections["System"])
    for key, only in {"Type": "sugeno", "NumOutputs": "1", "DefuzzMethod": "wtaver"}.items():
        if system[key].lower() != only:
            raise Unsupported(f"{key}={system[key].replace('mamdani', 'Mamdani')}")
    ranges, functions, inputs = {}, [], []
    for position in range(int(system["NumInputs"])):
        variable = _settings(sections[f"Input{position + 1}"])
        name = variable["Name"] + f" #{position + 1}" * (variable["Name"] in ranges)
        ranges[name] = _numbers(variable["Range"].strip("[]"), 2)
        functions += (own := _functions(variable))
        inputs += [position] * len(own)
    outputs = [_line(f, len(ranges)) for f in _functions(_settings(sections["Output1"]))]

    rules = [line.strip() for line in sections["Rules"].splitlines()]
    rules = [line for line in rules if line and line[0] not in "%#"]
    if len(rules) != int(system["NumRules"]):
        raise ValueError(f"it has {len(rules)} rules, and NumRules={system['NumRules']}")
    read = [_rule(rule, np.array(inputs), outputs, system["AndMethod"]) for rule in rules]
    if not (active := [rule for rule in read if rule[2]]):
        raise ValueError("no rule has any weight")
    incidence, lines, weights = map(np.array, zip(*active, strict=True))
    labels, kinds, _ = map(list, zip(*functions, strict=True))
    parameters = np.array([_with_centre(function) for function in functions])
    premises = WeightedPremises(Drawn(kinds), parameters, np.array(inputs), incidence, weights)
    return ImportedFIS().take(premises, lines, ranges, labels)


def _settings(section: str) -> dict[str, str]:
    pairs = re.findall(r"^\s*(\w+) *= *(.*?)\s*$", section, re.M)
    return {key: value if key.startswith("MF") else value.strip("'") for key, value in pairs}


def _numbers(text: str, count: int | None = None) -> np.ndarray:
    numbers = np.array(text.replace(",", " ").split(), dtype=float)
    if count not in (None, len(numbers)) or not (np.abs(numbers) < 1e100).all():
        raise ValueError(f"{text[:60]!r} should be {count or 'some'} finite numbers")
    return numbers


def _functions(variable: dict[str, str]) -> list[Function]:
    found = []
    for number in range(max(int(variable["NumMFs"]), 1)):
        if not (match := FUNCTION.fullmatch(line := variable[f"MF{number + 1}"])):
            raise ValueError(f"{line[:60]!r} is no membership function")
        found.append((match[1], match[2], _numbers(match[3])))
    return found


def _with_centre(function: Function) -> np.ndarray:
    label, kind, values = function
    if kind not in SIZES:
        raise Unsupported(f"the membership function {kind}")
    values, straight = np.trim_zeros(values[SIZES[kind] :]), kind in ("trimf", "trapmf")
    own = function[2][: SIZES[kind]]  # old files pad the parameters with zeros
    if (
        len(values)
        or len(own) < SIZES[kind]
        or ((np.diff(own) < 0).any() if straight else not own[0])
    ):
        raise ValueError(f"{label!r} has parameters that do not suit {kind}")
    centre = own[1:-1].mean() if straight else own[-1]
    return np.concatenate([[centre], own, np.full(4 - len(own), np.nan)])


def _line(function: Function, n_inputs: int) -> np.ndarray:
    label, kind, values = function
    if kind not in ("linear", "constant"):
        raise Unsupported(f"the output function {kind}")
    if len(values) != (n_inputs + 1 if kind == "linear" else 1):
        raise ValueError(f"{label!r} has the wrong number of parameters")
    return np.pad(values, (n_inputs + 1 - len(values), 0))


def _rule(rule: str, inputs: np.ndarray, lines: list, joining: str) -> tuple:
    """Return which functions a rule uses, its line, and its weight."""
    if not (match := RULE.fullmatch(rule)):
        raise ValueError(f"{rule[:60]!r} is no rule")
    numbers = np.append(_numbers(match[1], len(np.bincount(inputs))), _numbers(match[2], 1))
    (*chosen, output), weight = numbers, _numbers(match[3], 1)[0]
    if (numbers < 0).any():
        raise Unsupported("NOT in a rule")
    if np.count_nonzero(chosen) > 1 and (match[4] == "2" or joining != "prod"):
        raise Unsupported("OR in a rule" if match[4] == "2" else f"AndMethod={joining}")
    if (numbers % 1).any() or (numbers > [*np.bincount(inputs), len(lines)]).any() or weight < 0:
        raise ValueError(f"the rule {rule[:60]!r} names no function, or has a negative weight")
    rank = np.arange(len(inputs)) - np.searchsorted(inputs, inputs) + 1
    return 1.0 * (rank == np.array(chosen)[inputs]), lines[int(output) - 1], weight * (output > 0)


def write_fis(model: SugenoRegressor, path: str | PathLike[str]) -> None:
    table, premises = model.memberships(), model._premises
    names = [re.sub(r"\W+", "_", n, flags=re.A).strip("_") for n in model._input_names()]
    if len(set(names) - {""}) < len(names):
        names = [f"x{j + 1}" for j in range(len(names))]
    kinds = getattr(premises.shape, "kinds", [None] * len(table))
    functions = [_as_matlab(premises.shape, *f) for f in zip(kinds, table.to_numpy(), strict=True)]
    text = [
        "[System]\nName='hydrolib'\nType='sugeno'\nVersion=2.0",
        f"NumInputs={len(names)}\nNumOutputs=1\nNumRules={model.n_rules_}",
        "AndMethod='prod'\nOrMethod='probor'\nImpMethod='prod'\nAggMethod='sum'",
        "DefuzzMethod='wtaver'",
    ]
    chosen = []
    for j, name in enumerate(names):
        own = np.flatnonzero(premises.inputs == j)
        text += _variable(
            f"Input{j + 1}", name, model.input_range_[:, j], [functions[k] for k in own]
        )
        chosen.append((premises.incidence[:, own] @ np.arange(1, len(own) + 1)).astype(int))
    lines = np.roll(model.consequents_, -1, axis=1)
    ends = lines[:, :-1] * model.input_range_[:, None]  # each term at each end of its input's range
    reach = (ends.min(0).sum(1) + lines[:, -1]).min(), (ends.max(0).sum(1) + lines[:, -1]).max()
    text += [
        *_variable("Output1", "output", reach, [("linear", line) for line in lines]),
        "\n[Rules]",
    ]
    weights = getattr(premises, "weights", np.ones(model.n_rules_))
    for number, (*used, weight) in enumerate(zip(*chosen, weights, strict=True), start=1):
        text.append(f"{' '.join(map(str, used))}, {number} ({weight:.17g}) : 1")
    write_for_user(path, "\n".join(text) + "\n", replaces="[System]\nName='hydrolib'")
    left = ["the linear guard beyond the training range"] * model._linear_beyond_range
    left += ["the answer where no function reaches"] * isinstance(premises.shape, Trapezoidal)
    if left:
        warnings.warn(f"The .fis file lacks {', and '.join(left)}.", stacklevel=3)


def _as_matlab(shape: object, kind: str | None, row: np.ndarray) -> tuple[str, list[float]]:
    centre, *rest = row
    if kind:
        return kind, rest[: SIZES[kind]]
    if isinstance(shape, Gaussian | Bell):
        return "gbellmf" if isinstance(shape, Bell) else "gaussmf", [*rest, centre]
    left, right, *plateau = rest
    top = [centre - plateau[0], centre + plateau[0]] if plateau else [centre]
    return "trapmf" if plateau else "trimf", [top[0] - left, *top, top[-1] + right]


def _variable(section: str, name: str, reach: object, functions: list[tuple]) -> list[str]:
    def vector(values: object) -> str:
        return f"[{' '.join(map(repr, np.asarray(values, dtype=float).tolist()))}]"

    return [
        f"\n[{section}]\nName='{name}'\nRange={vector(reach)}\nNumMFs={len(functions)}",
        *(
            f"MF{k}='{section.lower()}mf{k}':'{kind}',{vector(values)}"
            for k, (kind, values) in enumerate(functions, start=1)
        ),
    ]

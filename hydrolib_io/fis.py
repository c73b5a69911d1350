"""Read and write MATLAB's `.fis` files, for Sugeno systems with one output."""

import re
from dataclasses import dataclass
from os import PathLike

import numpy as np

from hydrolib_io.errors import InputError
from hydrolib_io.files import write_for_user

SIZES = {"gaussmf": 2, "gbellmf": 3, "trimf": 3, "trapmf": 4}  # the parameters of each kind
STRAIGHT_SIDED = ("trimf", "trapmf")
FUNCTION = re.compile(r"'(.*)' *: *'(\w+)' *, *\[(.*)\]")  # 'label':'kind',[parameters]
RULE = re.compile(r"([^,]+),([^(]+)\((.+)\) *: *([12])")  # inputs, output (weight) : AND or OR
START = "[System]\nName='hydrolib'"


@dataclass(frozen=True)
class Function:
    label: str
    kind: str
    parameters: np.ndarray  # in MATLAB's order


@dataclass(frozen=True)
class Variable:
    name: str
    limits: np.ndarray  # the lowest and the highest value
    functions: list[Function]


@dataclass(frozen=True)
class Rule:
    functions: list[int]  # for each input, counted from 1; 0 leaves the input out
    line: np.ndarray  # a slope for each input, then the constant
    weight: float


@dataclass(frozen=True)
class System:
    inputs: list[Variable]
    rules: list[Rule]


class Unsupported(ValueError):
    """Names a part of a sound file that hydrolib cannot evaluate exactly."""


def read_fis(data: bytes, name: str) -> System:
    """Parse the contents of the file called `name`. Rules with no effect are left out."""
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


def _system(text: str) -> System:
    _, *parts = re.split(r"^\s*\[(\w+)\]\s*$", text, flags=re.M)  # heading, body, heading, …
    sections = dict(zip(parts[::2], parts[1::2], strict=True))
    system = _settings(sections["System"])
    for key, only in (("Type", "sugeno"), ("NumOutputs", "1"), ("DefuzzMethod", "wtaver")):
        if system[key].lower() != only:
            raise Unsupported(f"{key}={system[key].replace('mamdani', 'Mamdani')}")

    inputs: list[Variable] = []
    for number in range(1, int(system["NumInputs"]) + 1):
        settings = _settings(sections[f"Input{number}"])
        name = settings["Name"]
        while any(name == earlier.name for earlier in inputs):
            name += f" #{number}"
        limits = _numbers(settings["Range"].strip("[]"), 2)
        inputs.append(Variable(name, limits, [_membership(f) for f in _functions(settings)]))
    lines = [_line(f, len(inputs)) for f in _functions(_settings(sections["Output1"]))]

    rows = [row.strip() for row in sections["Rules"].splitlines()]
    rows = [row for row in rows if row and not row.startswith(("%", "#"))]
    if len(rows) != int(system["NumRules"]):
        raise ValueError(f"it has {len(rows)} rules, and NumRules={system['NumRules']}")
    rules = [_rule(row, inputs, lines, system["AndMethod"]) for row in rows]
    active = [rule for rule in rules if rule.weight > 0]
    if not active:
        raise ValueError("no rule has any weight")
    return System(inputs, active)


def _settings(section: str) -> dict[str, str]:
    pairs = re.findall(r"^\s*(\w+) *= *(.*?)\s*$", section, re.M)
    return {key: value if key.startswith("MF") else value.strip("'") for key, value in pairs}


def _numbers(text: str, count: int | None = None) -> np.ndarray:
    numbers = np.array(text.replace(",", " ").split(), dtype=float)
    if count not in (None, len(numbers)) or not (np.abs(numbers) < 1e100).all():
        raise ValueError(f"{text[:60]!r} should be {count or 'some'} finite numbers")
    return numbers


def _functions(settings: dict[str, str]) -> list[Function]:
    found = []
    for number in range(1, max(int(settings["NumMFs"]), 1) + 1):
        text = settings[f"MF{number}"]
        match = FUNCTION.fullmatch(text)
        if not match:
            raise ValueError(f"{text[:60]!r} is no membership function")
        found.append(Function(match[1], match[2], _numbers(match[3])))
    return found


def _membership(function: Function) -> Function:
    """Check an input's function, and drop the zeros with which old files pad its parameters."""
    if function.kind not in SIZES:
        raise Unsupported(f"the membership function {function.kind}")
    size = SIZES[function.kind]
    own, padding = function.parameters[:size], function.parameters[size:]
    if len(own) < size or padding.any():
        sound = False
    elif function.kind in STRAIGHT_SIDED:
        sound = bool((np.diff(own) >= 0).all())  # the corners are in order
    else:
        sound = own[0] != 0  # the width
    if not sound:
        raise ValueError(f"{function.label!r} has parameters that do not suit {function.kind}")
    return Function(function.label, function.kind, own)


def _line(function: Function, n_inputs: int) -> np.ndarray:
    if function.kind not in ("linear", "constant"):
        raise Unsupported(f"the output function {function.kind}")
    line = function.parameters
    if function.kind == "constant":
        line = np.append(np.zeros(n_inputs), line)
    if len(line) != n_inputs + 1:
        raise ValueError(f"{function.label!r} has the wrong number of parameters")
    return line


def _rule(text: str, inputs: list[Variable], lines: list[np.ndarray], and_method: str) -> Rule:
    match = RULE.fullmatch(text)
    if not match or not inputs:
        raise ValueError(f"{text[:60]!r} is no rule")
    chosen = _numbers(match[1], len(inputs))
    (output,), (weight,) = _numbers(match[2], 1), _numbers(match[3], 1)
    numbers = np.append(chosen, output)
    if (numbers < 0).any():
        raise Unsupported("NOT in a rule")
    if np.count_nonzero(chosen) > 1:  # a single clause is joined to nothing
        if match[4] == "2":
            raise Unsupported("OR in a rule")
        if and_method != "prod":
            raise Unsupported(f"AndMethod={and_method}")
    highest = [len(variable.functions) for variable in inputs] + [len(lines)]
    if (numbers % 1).any() or (numbers > highest).any() or weight < 0:
        raise ValueError(f"the rule {text[:60]!r} names no function, or has a negative weight")
    if output == 0:  # the rule says nothing about the output
        weight = 0.0
    return Rule(chosen.astype(int).tolist(), lines[int(output) - 1], float(weight))


def write_fis(system: System, path: str | PathLike[str]) -> None:
    """Write the system, with names that other programs accept, and the functions numbered."""
    if not isinstance(path, str | PathLike):
        raise InputError(f"path must be a file name such as 'rules.fis', not {path!r}.")
    names = [re.sub(r"\W+", "_", each.name, flags=re.A).strip("_") for each in system.inputs]
    if "" in names or len(set(names)) < len(names):
        names = [f"x{j + 1}" for j in range(len(names))]
    text = [
        f"{START}\nType='sugeno'\nVersion=2.0",
        f"NumInputs={len(names)}\nNumOutputs=1\nNumRules={len(system.rules)}",
        "AndMethod='prod'\nOrMethod='probor'\nImpMethod='prod'\nAggMethod='sum'",
        "DefuzzMethod='wtaver'",
    ]
    for j, variable in enumerate(system.inputs):
        text += _section(f"Input{j + 1}", names[j], variable.limits, variable.functions)
    outputs = [Function("", "linear", rule.line) for rule in system.rules]
    text += _section("Output1", "output", _output_limits(system), outputs)
    text.append("\n[Rules]")
    for number, rule in enumerate(system.rules, start=1):
        text.append(f"{' '.join(map(str, rule.functions))}, {number} ({rule.weight:.17g}) : 1")
    write_for_user(path, "\n".join(text) + "\n", replaces=START)


def _output_limits(system: System) -> np.ndarray:
    """Return the least and the most that any line gives within the inputs' limits."""
    lines = np.array([rule.line for rule in system.rules])
    slopes, constants = lines[:, :-1], lines[:, -1]
    low, high = np.transpose([variable.limits for variable in system.inputs])
    least = np.minimum(slopes * low, slopes * high).sum(axis=1) + constants
    most = np.maximum(slopes * low, slopes * high).sum(axis=1) + constants
    return np.array([least.min(), most.max()])


def _section(heading: str, name: str, limits: np.ndarray, functions: list[Function]) -> list[str]:
    text = [f"\n[{heading}]\nName='{name}'\nRange={_vector(limits)}\nNumMFs={len(functions)}"]
    for k, function in enumerate(functions, start=1):
        label = f"{heading.lower()}mf{k}"
        text.append(f"MF{k}='{label}':'{function.kind}',{_vector(function.parameters)}")
    return text


def _vector(values: np.ndarray) -> str:
    return f"[{' '.join(repr(float(value)) for value in values)}]"

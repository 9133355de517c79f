"""TOML files read into pydantic models, with each fault placed on its line."""

import re
import tomllib
from collections import Counter
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from fleetrisk.errors import Problem, listed, misspelling_of, nearest
from fleetrisk.intake import limits
from fleetrisk.intake.sheet import Unreadable
from fleetrisk.intake.text_files import open_text

Model = TypeVar("Model", bound=BaseModel)
Place = tuple[str | int, ...]
_BOUNDS = {"gt": "above", "ge": "at least", "lt": "below", "le": "at most"}
_TYPES = {
    "string_type": 'put it in quotes, as in "00123"',
    "float_type": "write a number without quotes, as in 10000 or 1e-7",
    "int_type": "write a whole number without quotes",
    "bool_type": "write true or false without quotes",
    "list_type": "write a list in [brackets], or head the table with [[double brackets]]",
    "model_type": "head the table with [single brackets]",
    "too_short": "give at least one",
}


def read_toml(
    path: Path, model: type[Model]
) -> tuple[Model | None, list[Problem], dict[Place, int]]:
    """The model, or its problems; and the line of each table and key."""
    try:
        if path.stat().st_size > limits.TOML_BYTES:
            raise Unreadable(f"it is over the limit of {limits.TOML_BYTES >> 20} MB", "split it")
        text = path.read_text(encoding=open_text(path, None).encoding)
        data = _loads(text)
    except Unreadable as error:
        return None, [Problem(str(path), error.row, None, error.cause, error.fix)], {}
    except (tomllib.TOMLDecodeError, RecursionError, ValueError) as error:
        line = re.search(r"at line (\d+)", str(error))
        fix = "put text in straight quotes, write numbers without commas, and give each key once"
        cause = f"it is not valid TOML: {error}"
        return None, [Problem(str(path), int(line[1]) if line else None, None, cause, fix)], {}
    lines = _lines(text)
    try:
        return model.model_validate(data), [], lines
    except ValidationError as error:
        schema = model.model_json_schema()
        return None, [_problem(path, e, data, lines, schema) for e in error.errors()], lines


def _loads(text: str) -> dict[str, Any]:
    """Text pasted from a web page or a word processor brings no-break spaces with it."""
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError:
        return tomllib.loads(re.sub("[\u00a0\u2007\u202f]", " ", text))


def _lines(text: str) -> dict[Place, int]:
    lines: dict[Place, int] = {}
    counts: Counter[Place] = Counter()
    table: Place = ()
    for number, line in enumerate(text.split("\n"), 1):
        if header := re.match(r"\s*(\[\[?)\s*([\w.]+)\s*\]", line):
            table = ()
            names = header[2].split(".")
            for depth, name in enumerate(names, 1):
                table = (*table, name)
                counts[table] += header[1] == "[[" and depth == len(names)
                if counts[table]:
                    table = (*table, counts[table] - 1)
            lines[table] = number
        elif key := re.match(r"\s*\"?([\w -]+?)\"?\s*=", line):
            lines.setdefault((*table, key[1]), number)
    return lines


def _problem(
    path: Path, error: ErrorDetails, data: Any, lines: dict[Place, int], schema: dict[str, Any]
) -> Problem:
    place: Place = ()
    for step in error["loc"]:
        # Pydantic adds steps of its own, such as the name of the model that it chose.
        if isinstance(data, list) if isinstance(step, int) else _has(data, step):
            place, data = (*place, step), data[step]
    if error["type"] == "missing":
        place = (*place, error["loc"][-1])
    key = next((step for step in reversed(place) if isinstance(step, str)), None)
    line = next((lines[place[:n]] for n in range(len(place), 0, -1) if place[:n] in lines), None)
    cause, fix = wording(error, key, schema)
    return Problem(str(path), line, key, cause, fix)


def _has(data: object, key: str) -> bool:
    return isinstance(data, dict) and key in data


def wording(error: ErrorDetails, key: str | None, schema: dict[str, Any]) -> tuple[str, str]:
    context = error.get("ctx", {})
    match error["type"]:
        case "extra_forbidden":
            known = _keys_at(schema, error["loc"][:-1]) if schema else []
            like = misspelling_of(str(key), known)
            return f"{key} is not a known key here", f"use {like or 'one of ' + listed(known, 40)}"
        case "missing":
            return f"{key} is missing", f"add a line {key} = ..."
        case "union_tag_not_found":
            return "model is missing", 'add a line such as model = "safe-life"'
        case "union_tag_invalid":
            models = re.findall(r"'([^']+)'", context["expected_tags"])
            like = nearest(context["tag"], models)
            return f"there is no model {context['tag']!r}", f"use {like or listed(models)}"
        case "value_error":
            cause, _, fix = str(context["error"]).partition("|")
            return cause, fix
    given = "this" if isinstance(error["input"], dict) else repr(error["input"])
    for bound, words in _BOUNDS.items():
        if bound in context:
            return f"{given} is out of range", f"give a value {words} {context[bound]:g}"
    message = error["msg"].replace("Input should", "it should")
    return f"{given} is not accepted: {message}", _TYPES.get(error["type"], "correct the value")


def _keys_at(schema: dict[str, Any], place: Place) -> list[str]:
    def resolved(node: dict[str, Any]) -> dict[str, Any]:
        # Of a value that may be a table or something else, only the table has keys.
        choices = [] if "discriminator" in node else node.get("anyOf", node.get("oneOf", []))
        node = next((each for each in choices if "$ref" in each), choices[0] if choices else node)
        return dict(schema["$defs"][node["$ref"].rpartition("/")[2]]) if "$ref" in node else node

    node = schema
    for step in place:
        if isinstance(step, int):
            node = resolved(node["items"])
        elif "discriminator" in node:
            node = resolved({"$ref": node["discriminator"]["mapping"][step]})
        elif "properties" not in node:
            node = resolved(node["additionalProperties"])
        elif step in node["properties"]:
            node = resolved(node["properties"][step])
    return list(node["properties"])

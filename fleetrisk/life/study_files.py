"""Studies as users give them: a TOML file, a mapping, or one of the examples."""

from __future__ import annotations

import logging
from importlib import resources
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from pydantic import ValidationError

from fleetrisk.errors import FleetRiskError
from fleetrisk.intake.text_files import open_text
from fleetrisk.intake.toml_files import read_toml, wording
from fleetrisk.life.common import Result, checked, toml_lines
from fleetrisk.model.entries import Entry
from fleetrisk.model.study import Study

if TYPE_CHECKING:
    from fleetrisk.life.models import Modelled

StudySource = Path | dict[str, Any]
Example = Literal["holes", "zones", "model", "ac-33.70-2"]


@checked
def example(name: Example) -> Result:
    """The text of a ready study, under the key `study`."""
    file = resources.files(__package__) / "studies" / f"{name}.toml"
    return {"study": file.read_text(encoding="utf-8")}


def read_study(source: StudySource) -> Study:
    study, modelled = read_modelled(source)
    for warning in modelled.warnings if modelled else ():
        logging.getLogger("fleetrisk").warning(warning)
    return study


def read_modelled(source: StudySource) -> tuple[Study, Modelled | None]:
    """With the zones or locations that its model gives, if it has one."""
    study = _as_written(source)
    if study.model is None:
        return study, None
    from fleetrisk.life.models import from_model

    modelled = from_model(study, study.model, Path() if isinstance(source, dict) else source.parent)
    return _as_written(modelled.keys), modelled


def _as_written(source: StudySource) -> Study:
    if isinstance(source, dict):
        try:
            return Study.model_validate(source)
        except ValidationError as error:
            faults, schema = [], Study.model_json_schema()
            for each in error.errors():
                key = next((step for step in reversed(each["loc"]) if isinstance(step, str)), None)
                cause, fix = wording(each, key, schema)
                faults.append(
                    f"{'.'.join(map(str, ['study', *each['loc']]))}: {cause}. Fix: {fix}."
                )
            raise FleetRiskError("\n".join(faults)) from None
    try:
        study, problems, _ = read_toml(source, Study)
    except OSError as error:
        raise FleetRiskError(
            f"{source} cannot be read: {error.strerror}. 'fleetrisk life example holes' prints a"
            " study to start from."
        ) from None
    if study is None:
        raise FleetRiskError("\n".join(map(str, problems)))
    if open_text(source, None).is_assumed:
        logging.getLogger("fleetrisk").warning(
            f"{source} was read as cp1252. If its names look wrong, save it as UTF-8."
        )
    return study


def study_entry(study: Study, name: str) -> str:
    head = toml_lines("[[part_type.feature]]", {"name": name, "model": "damage-tolerance"})
    return head + _tables("[part_type.feature.study]", study)


def _tables(heading: str, entry: Entry) -> str:
    """With a table of its own for the material, and for each item of a list of tables."""
    keys, below = entry.model_dump(exclude_defaults=True), []
    for key in list(keys):
        value, path = getattr(entry, key), f"{heading.strip('[]')}.{key}"
        if isinstance(value, list) and isinstance(value[0], Entry):
            below += [_tables(f"[[{path}]]", each) for each in value]
        elif key == "material":
            below.append(_tables(f"[{path}]", value))
        else:
            continue
        del keys[key]
    return toml_lines(heading, keys) + "".join(below)

"""What the user asks to have solved, and which file or flag each part came from."""

import json
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from app.jobs.labels import Labels
from app.problems.faults import Fault, InvalidInput, parse
from app.problems.options import Options
from chainplan.cli.errors import CommandError, describe
from chainplan.cli.files import are_spreadsheets, name_of, read_object


@dataclass(frozen=True)
class Request:
    instance: dict[str, Any]
    options: Options
    initial_plan: dict[str, Any] | None
    sources: dict[str, str]
    """The file behind each place: `instance`, `instance.<field>` and `initial_plan`."""
    sheet_warnings: list[Fault] | None = None
    """Of an instance from spreadsheets: all its warnings, placed in the sheets."""

    def describe(self, fault: Fault) -> str:
        """A fault placed in the body of `POST /v1/jobs`, in terms of the user's files and flags."""
        part, _, place = fault.place.partition(".")
        if part == "options":
            return describe_flag(fault.model_copy(update={"place": place}))
        if part not in self.sources:
            return describe(fault)
        field = re.split(r"[.\[]", place)[0]
        source = self.sources.get(f"{part}.{field}", self.sources[part])
        return describe(fault.model_copy(update={"place": place}), source)

    def refusal(self, faults: Iterable[Fault]) -> CommandError:
        return CommandError.of_faults([self.describe(fault) for fault in faults])

    def warnings(self, warnings: Iterable[Fault]) -> list[str]:
        if self.sheet_warnings is not None:
            return [f"warning: {describe(fault)}" for fault in self.sheet_warnings]
        return [f"warning: {self.describe(fault)}" for fault in InvalidInput(warnings).under("instance").faults]


def read_request(
    files: Sequence[Path], options: Options, plan_file: Path | None = None, **sheet_flags: str | None
) -> Request:
    """Several files are the parts of one instance."""
    sources, warnings = {"instance": ", ".join(map(name_of, files))}, None
    if are_spreadsheets(files):
        from chainplan.cli.solving.sheets import read_spreadsheets

        _, _, instance, warnings = read_spreadsheets(files, sheet_flags)
    else:
        instance = _read_parts(files, sources)
    if plan_file is None:
        return Request(instance, options, None, sources, warnings)
    return Request(instance, options, _read_plan(plan_file), sources | {"initial_plan": name_of(plan_file)}, warnings)


def _read_parts(files: Sequence[Path], sources: dict[str, str]) -> dict[str, Any]:
    instance: dict[str, Any] = {}
    for path in files:
        for field, value in read_object(path).items():
            if field in instance and instance[field] != value:
                raise CommandError(
                    f"{sources[f'instance.{field}']} and {name_of(path)} both give '{field}'. Files named together are "
                    "the parts of one instance; to solve several instances, run the command once for each"
                )
            instance[field] = value
            sources[f"instance.{field}"] = name_of(path)
    return instance


def read_options(parameters: Iterable[str] = (), **flags: Any) -> Options:
    """A flag that is None was not given."""
    given = {name: value for name, value in flags.items() if value is not None}
    try:
        return parse(Options, given | {"parameters": dict(map(_read_parameter, parameters))})
    except InvalidInput as error:
        raise CommandError.of_faults([describe_flag(fault) for fault in error.faults]) from None


def read_labels(url: str | None, **flags: Any) -> Labels:
    if url is None and (given := [name for name, value in flags.items() if value is not None]):
        raise CommandError(f"--{given[0]} is for a job on a server; give --url, or leave it out")
    try:
        return parse(Labels, flags)
    except InvalidInput as error:
        raise CommandError.of_faults([describe_flag(fault) for fault in error.faults]) from None


def _read_parameter(setting: str) -> tuple[str, Any]:
    name, equals, text = setting.partition("=")
    if not equals or not name.strip():
        raise CommandError(f"--parameter: write NAME=VALUE, not '{setting}'")
    try:
        return name.strip(), json.loads(text)
    except ValueError:
        return name.strip(), text


def _read_plan(path: Path) -> dict[str, Any]:
    if are_spreadsheets([path]):
        raise CommandError(f"{path}: an initial plan is read from JSON; give a result that was saved as .json")
    document = read_object(path)
    plan = document.get("plan", document)
    if not isinstance(plan, dict):
        raise CommandError(f"{name_of(path)}: this result holds no plan to start from")
    return plan


def describe_flag(fault: Fault) -> str:
    option, _, parameter = fault.place.partition(".")
    flag = f"--parameter {parameter}".strip() if option == "parameters" else f"--{option.replace('_', '-')}"
    return describe(fault.model_copy(update={"place": flag}))

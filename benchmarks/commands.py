"""What each command does."""

from argparse import Namespace
from collections.abc import Callable
from functools import partial
from importlib import import_module

from benchmarks.campaign import Campaign
from benchmarks.cases import Case, Target, matches, read_folder, write_folder
from benchmarks.generators.network import generate
from benchmarks.machine import describe_machine
from benchmarks.records import read_records
from benchmarks.replanning import replanning_report
from benchmarks.report import report
from benchmarks.scaling import enlarged, scaling_report
from benchmarks.suite import all_suites
from benchmarks.threads import threads_report

SCALE_SECONDS = 300


def run(arguments: Namespace) -> str:
    return report(_campaign(arguments, arguments.methods).run(_cases(arguments)))


def scaling(arguments: Namespace) -> str:
    campaign = _campaign(arguments, arguments.methods or ["auto"])
    cases = [case for case in _each_once(_cases(arguments)) if case.target.kind == "network"]
    small, large = campaign.run(cases), campaign.run(enlarged(case, arguments.factor) for case in cases)
    return scaling_report(list(zip(small, large, strict=True)))


def replan(arguments: Namespace) -> str:
    return replanning_report(_each_once(_cases(arguments)), arguments.seconds)


def threads(arguments: Namespace) -> str:
    return threads_report(_each_once(_cases(arguments)), arguments.max_seconds)


def merge(arguments: Namespace) -> str:
    return report(record for record in read_records(arguments.files).values() if _chosen(record.target, arguments))


def write(arguments: Namespace) -> str:
    write_folder(arguments.destination, cases := _cases(arguments))
    return f"Wrote {len(cases)} cases to {arguments.destination}."


def paper(arguments: Namespace) -> str:
    tables = import_module(f"benchmarks.papers.{arguments.authors}").repeat(arguments.share)
    return f"One thread on {describe_machine()}.\n\n{tables}"


def faults(arguments: Namespace) -> str:
    from benchmarks.service.faults import faults_report

    return faults_report(arguments.jobs)


def load(arguments: Namespace) -> str:
    from benchmarks.service.load import load_report

    case = _cases(arguments)[0]
    return load_report(case.load() | {"name": case.target.name}, arguments.seconds)


def sharing(arguments: Namespace) -> str:
    from benchmarks.service.sharing import sharing_report

    return sharing_report(arguments.queued, arguments.jobs)


def scale(arguments: Namespace) -> str:
    from benchmarks.service.scale import scale_report

    seed = arguments.case_seeds[0]
    if arguments.folder is None:
        target = Target(name=f"factory-xl-{seed}", kind="network", seconds=SCALE_SECONDS)
        return scale_report(Case(target, partial(generate, "factory", "xl", seed)), arguments.max_seconds, seed)
    networks = {case.target.name: case for case in read_folder(arguments.folder) if case.target.kind == "network"}
    if arguments.case not in networks:
        raise SystemExit(f"No network '{arguments.case}'. There are: {', '.join(networks)}")
    return scale_report(networks[arguments.case], arguments.max_seconds, seed)


COMMANDS: dict[str, Callable[[Namespace], str]] = {
    "run": run,
    "scaling": scaling,
    "replan": replan,
    "threads": threads,
    "report": merge,
    "write": write,
    "paper": paper,
    "faults": faults,
    "load": load,
    "sharing": sharing,
    "scale": scale,
}


def _campaign(arguments: Namespace, methods: list[str]) -> Campaign:
    limits = arguments.time_scale, arguments.max_seconds
    return Campaign(arguments.results, methods, arguments.seeds, *limits, arguments.again)


def _chosen(target: Target, arguments: Namespace) -> bool:
    named = matches(target.name, arguments.only)
    return named and arguments.kind in (None, target.kind) and arguments.group in (None, target.group)


def _each_once(cases: list[Case]) -> list[Case]:
    return list({case.target.name: case for case in cases}.values())


def _cases(arguments: Namespace) -> list[Case]:
    if folder := getattr(arguments, "folder", None):
        cases = read_folder(folder)
    else:
        cases = [case for suite in all_suites().values() for case in suite.cases(arguments.case_seeds)]
    if chosen := [case for case in cases if _chosen(case.target, arguments)]:
        return chosen
    groups = dict.fromkeys(case.target.group for case in cases if case.target.group)
    if arguments.group is not None and arguments.group not in groups:
        known = f"There are: {', '.join(groups)}" if groups else "Give a folder whose reference.csv has a group column."
        raise SystemExit(f"No group '{arguments.group}'. {known}")
    raise SystemExit(f"No case matches. There are: {', '.join(case.target.name for case in _each_once(cases))}")

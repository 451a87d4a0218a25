"""The benchmark's command line."""

import math
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from pathlib import Path

RESULTS = Path("build/benchmarks.jsonl")


def parse(words: list[str]) -> Namespace:
    """`run` is the command when none is named."""
    parser = ArgumentParser(prog="python -m benchmarks", description="Measures Chainplan and prints Markdown.")
    commands = parser.add_subparsers(dest="command", required=True)

    run = commands.add_parser("run", help="run cases, and print their tables (the default)")
    _add_selection(run)
    _add_campaign(run, "auto and its peers")

    scaling = commands.add_parser("scaling", help="run a network, then the same with more retailers")
    _add_selection(scaling, only=["lots-m-1"])
    _add_campaign(scaling, "auto")
    scaling.add_argument("--factor", type=int, default=10, help="how many times the retailers (10)")

    replan = commands.add_parser("replan", help="plan a network again after a plant's outage, and from scratch")
    _add_selection(replan, only=["lots-m-1", "sourcing-l-1"])
    replan.add_argument("--seconds", type=_positive, default=5.0, help="of the re-plan; a full solve gets 6 times (5)")

    threads = commands.add_parser("threads", help="run cases on one thread, and on two for 60%% of the time")
    _add_selection(threads, only=["lots-m-1", "sourcing-l-1", "factory-l-1"])
    threads.add_argument("--max-seconds", type=_positive, default=math.inf, help="caps each time limit")

    report = commands.add_parser("report", help="print the tables of results files; a later record wins")
    report.add_argument("files", nargs="*", type=Path, default=[RESULTS])
    _add_selection(report)

    write = commands.add_parser("write", help="write the generated cases to a folder")
    write.add_argument("destination", type=Path)
    _add_selection(write)

    paper = commands.add_parser("paper", help="repeat a paper's experiment by its recipe")
    paper.add_argument("authors", choices=["lee", "park"])
    paper.add_argument("--share", type=_positive, default=1.0, help="of the paper's problems and runs (1)")

    faults = commands.add_parser("faults", help="run jobs while parts of the service are killed and restarted")
    faults.add_argument(
        "--jobs", type=int, choices=range(200, 10_001), default=2000, metavar="N", help="200 to 10,000 (2,000)"
    )

    load = commands.add_parser("load", help="time the service's replies under load, and to one large case")
    _add_selection(load, only=["lots-l-1"])
    load.add_argument("--seconds", type=int, default=30, help="of streaming and polling (30)")

    sharing = commands.add_parser("sharing", help="time a tiny job's wait while another workspace has a full queue")
    sharing.add_argument("--queued", type=int, choices=range(1, 100_001), default=1000, metavar="N", help="(1000)")
    sharing.add_argument("--jobs", type=int, choices=range(1, 1001), default=30, metavar="N", help="tiny ones (30)")

    scale = commands.add_parser("scale", help="take a network of 10,000 items through the service, and a tenth of one")
    scale.add_argument("--case", default="factory-xl-1", metavar="NAME", help="in the folder (factory-xl-1)")
    scale.add_argument("--max-seconds", type=_positive, default=math.inf, help="caps each time limit")

    for command in (run, scaling, replan, threads, load, scale):
        command.add_argument("folder", nargs="?", type=Path, help="a folder of cases; by default they are generated")
    for command in (run, scaling, replan, threads, load, scale, write):
        command.add_argument("--case-seeds", nargs="+", type=int, default=[1], help="of the generated cases (1)")
    named = words and words[0] in (*commands.choices, "-h", "--help")
    return parser.parse_args(words if named else ["run", *words])


def _add_selection(parser: ArgumentParser, only: list[str] | None = None) -> None:
    parser.add_argument("--only", nargs="+", default=only, metavar="NAME", help="names of cases; * and ? match")
    parser.add_argument("--kind", help="only this kind of problem")
    parser.add_argument("--group", metavar="NAME", help="only the rows of this group in reference.csv")


def _add_campaign(parser: ArgumentParser, methods: str) -> None:
    parser.add_argument("--methods", nargs="+", default=[], help=f"by default {methods}")
    parser.add_argument("--seeds", nargs="+", type=int, default=[0], help="of the solvers (0)")
    parser.add_argument("--time-scale", type=_positive, default=1.0, help="multiplies each case's time limit")
    parser.add_argument("--max-seconds", type=_positive, default=math.inf, help="caps each time limit")
    parser.add_argument("--results", type=Path, default=RESULTS, help=f"resumed and appended to ({RESULTS})")
    parser.add_argument("--again", action="store_true", help="repeat runs that the results file has already")


def _positive(text: str) -> float:
    if not float(text) > 0:
        raise ArgumentTypeError("give a number above 0")
    return float(text)

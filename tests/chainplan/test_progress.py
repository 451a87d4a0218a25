import io

from rich.console import Console

from app.problems.results import Generation
from chainplan.cli.solving.progress import show_progress


def generation(stage: str, number: int, seconds: float) -> Generation:
    return Generation(stage=stage, generation=number, best=5000 - number, mean=None, bound=None, seconds=seconds)


def test_a_log_gets_few_lines_with_the_first_and_last_generation_of_each_stage():
    log = io.StringIO()

    with show_progress(Console(file=log, force_terminal=False), time_limit=30) as progress:
        for number in range(1, 501):
            progress.generation(generation("first", number, number / 100))
        for number in range(1, 11):
            progress.generation(generation("second", number, 5 + number / 100))

    lines = [" ".join(line.split()) for line in log.getvalue().splitlines()]
    assert len(lines) == 6
    assert lines[0] == "0.0 s first generation 1 best 4,999.00"
    assert lines[-3:] == [
        "5.0 s first generation 500 best 4,500.00",
        "5.0 s second generation 1 best 4,999.00",
        "5.1 s second generation 10 best 4,990.00",
    ]


def test_a_terminal_gets_a_display_and_its_cursor_back():
    screen = io.StringIO()
    terminal = Console(file=screen, force_terminal=True, width=100, _environ={"TERM": "xterm"})

    with show_progress(terminal, time_limit=30) as progress:
        progress.running()
        progress.generation(generation("[red]first", 7, 0.1))

    drawn = screen.getvalue()
    assert "[red]first" in drawn
    assert "4,993.00" in drawn
    assert "of at most 30 s" in drawn
    assert drawn.rindex("\x1b[?25h") > drawn.rindex("\x1b[?25l")

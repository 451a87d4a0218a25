"""Which kind of problem an upload is, and which table each of its sheets holds."""

from collections.abc import Iterator
from typing import NamedTuple

from app.problems.quoting import quoted
from app.problems.registry import PROBLEMS
from app.problems.suggestions import Vocabulary
from app.sheets.cells import Grid, Notes, Spot
from app.sheets.kinds.registry import layout_of
from app.sheets.tables import settings
from app.sheets.tables.layout import Layout
from app.sheets.tables.records import find_header
from app.sheets.tables.table import Table
from app.sheets.text import headers

OWN_NAME, OTHER_NAME, PART_OF_NAME = 3, 2, 1
TELLING_COLUMNS = 2 * OWN_NAME


class Match(NamedTuple):
    closeness: int
    length: int
    table: str


def names_of(layout: Layout) -> dict[str, list[str]]:
    """Each sheet's names, but for those that need a partner. An object of settings, such as `vehicles`, has one too."""
    tables = {table.name: table.names for table in layout.tables if not table.partner}
    taken = {name for names in tables.values() for name in names}
    objects = dict.fromkeys(name.partition(".")[0] for name in layout.setting_table.types if "." in name)
    return tables | {name: [name] for name in objects if name not in taken} | {"settings": list(settings.NAMES)}


def match(grid: Grid, names: dict[str, list[str]]) -> Match | None:
    """A name may be singular or plural, and may stand among other words, as in `df_demand_2026`."""
    found = []
    for given in grid.names:
        words = headers.words(given)
        runs = {_stem("".join(words[a:b])) for a in range(len(words)) for b in range(a + 1, min(a + 4, len(words)) + 1)}
        for table, others in names.items():
            for number, name in enumerate(_stem(headers.plain(other)) for other in others):
                if name == _stem(headers.plain(given)):
                    found.append(Match(OTHER_NAME if number else OWN_NAME, len(name), table))
                elif name in runs:
                    found.append(Match(PART_OF_NAME, len(name), table))
    best = max(found, default=None)
    return best if best and all(each.table == best.table for each in found if each[:2] == best[:2]) else None


def infer_kind(grids: list[Grid], notes: Notes) -> str | None:
    def score(kind: str) -> int:
        layout = layout_of(kind)
        found = [match(grid, names_of(layout)) for grid in grids]
        is_told = any(map(layout.is_telling, grids, (each.table if each else None for each in found)))
        return sum(each.closeness for each in found if each and each.table != "settings") + TELLING_COLUMNS * is_told

    scores = {kind: score(kind) for kind in PROBLEMS}
    leaders = [kind for kind in scores if scores[kind] == max(scores.values())]
    if len(leaders) == 1:
        return leaders[0]
    if any(scores.values()):
        notes.fault(Spot(""), f"these tables may be of a {' or a '.join(leaders)}; add the setting `kind`")
    else:
        needs = "; ".join(f"a {kind} has {', '.join(required_tables(layout_of(kind)))}" for kind in PROBLEMS)
        found = f"no sheet or file is named for a table ({', '.join(quoted(grid.sheet) for grid in grids[:5])})"
        notes.fault(Spot(""), f"{found if grids else 'there are no tables'}: {needs}")
    return None


def required_tables(layout: Layout) -> list[str]:
    fields = layout.model.model_fields
    named = (table.name for table in layout.tables if table.name in fields and table.required and not table.partner)
    return [name for name in named if fields[name].is_required()]


def sort_grids(grids: list[Grid], layout: Layout, notes: Notes) -> dict[str, Grid]:
    """By the name of the table that each holds."""
    names, chosen = names_of(layout), dict[str, tuple[Grid, Match]]()
    matches = list(_with_partners([(grid, match(grid, names)) for grid in grids], layout, notes))
    for grid, found in sorted(matches, key=lambda pair: -pair[1].closeness if pair[1] else 0):
        if found is None:
            known = [*names, *(table.name for table in layout.tables if table.partner)]
            advice = Vocabulary("table", known, "it is not named for a table").advice(grid.names[-1])
            notes.warn(grid.spot(), f"this sheet is ignored; {advice}")
        elif found.table not in chosen:
            chosen[found.table] = grid, found
            if found.closeness == PART_OF_NAME:
                notes.warn(grid.spot(), f"this sheet is read as `{found.table}`")
        elif found.closeness < chosen[found.table][1].closeness:
            notes.warn(grid.spot(), f"this sheet is ignored, since {chosen[found.table][0].sheet} is `{found.table}`")
        else:
            rival = quoted(chosen[found.table][0].sheet)
            notes.fault(grid.spot(), f"this and {rival} may both be `{found.table}`; join them, or remove one")
    return {table: grid for table, (grid, _) in chosen.items()}


def _with_partners(
    matches: list[tuple[Grid, Match | None]], layout: Layout, notes: Notes
) -> Iterator[tuple[Grid, Match | None]]:
    """A sheet called `Lines` or `Routing` may be about anything, so it counts only with its columns and its partner."""
    tables = {table.name: table for table in layout.tables if table.partner}
    claims: dict[int, tuple[Match, str | None]] = {}
    for place, (grid, other) in enumerate(matches):
        found = match(grid, {name: table.names for name, table in tables.items()})
        if found and (other is None or found.closeness > other.closeness):
            claims[place] = found, None if found.closeness == OWN_NAME else _lacking(grid, tables[found.table])
    present = {tables[found.table].target for found, lack in claims.values() if not lack}
    present |= {other.table for _, other in matches if other}
    for place, (grid, other) in enumerate(matches):
        if place not in claims:
            yield grid, other
            continue
        found, lack = claims[place]
        is_unmistakable = found.closeness == OWN_NAME and len(headers.words(found.table)) > 1
        if not lack and not is_unmistakable and tables[found.table].partner not in present:
            lack = f"a `{tables[found.table].partner}` table beside it"
        if lack and not other:
            notes.warn(grid.spot(), f"this sheet is ignored; to be read as `{found.table}`, it needs {lack}")
        else:
            yield grid, other if lack else found


def _lacking(grid: Grid, table: Table) -> str | None:
    """The site is often told by another table, and a matrix names only its rows."""
    named = {*find_header(grid, table)[1], "site"}
    needed = table.required[:1] if table.matrix else table.required
    return next((f"a column `{name}`" for name in needed if name not in named), None)


def _stem(name: str) -> str:
    return name.removesuffix("s")

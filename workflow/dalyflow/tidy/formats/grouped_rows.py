"""Tables laid out for the eye, where a label stands once for a group of rows."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence

from dalyflow.system import limits
from dalyflow.tidy.formats.sheet import InMemory, Row, Sheet, clean, is_data


def _full_rows(sheet: Sheet) -> Iterator[Row]:
    """Copies, each as wide as the header."""
    width, cells_so_far = len(sheet.header), 0
    for line, cells in sheet.rows():
        cells_so_far += width
        limits.IN_MEMORY_BYTES.check(16 * cells_so_far, f"{sheet.name}, which fill and blocks read whole,")
        yield line, [*cells[:width], *[""] * (width - len(cells))]


def _with_rows(sheet: Sheet, header: Sequence[str], body: list[Row]) -> InMemory:
    table = InMemory(sheet.name, header, body)
    table.unit, table.guessed_encoding, table.merged = sheet.unit, sheet.guessed_encoding, sheet.merged
    return table


def with_merged_labels(sheet: Sheet, counts: Sequence[int]) -> Sheet:
    """A merged label holds for all its rows. A merged count stays one count."""
    merged = defaultdict(list)
    for column, lines in sheet.merged:
        if column not in counts and column < len(sheet.header):
            merged[lines.start].append((column, lines))
    if not merged:
        return sheet
    body, in_force = [], dict[int, tuple[range, str]]()
    for line, cells in _full_rows(sheet):
        in_force |= {column: (lines, cells[column]) for column, lines in merged.get(line, ())}
        for column, (lines, label) in in_force.items():
            cells[column] = label if line in lines else cells[column]
        body.append((line, cells))
    return _with_rows(sheet, sheet.header, body)


def unless_ditto(label: str) -> str:
    return "" if label.lower() in ("〃", '"', "''", "”", "„", "ditto", "idem") else label


def filled_down(sheet: Sheet, columns: Sequence[int]) -> InMemory:
    """A blank takes the label above it, unless a new label further left has started another group."""
    for _ in sheet.batches([0]):  # a damaged row stops the run here
        pass
    body, notes, above = [], [], dict.fromkeys(sorted(columns), "")
    for line, cells in _full_rows(sheet):
        new_group = False
        only_labels = not any(cell.strip() for at, cell in enumerate(cells) if at not in above)
        is_footer = sum(bool(cell.strip()) for cell in cells) == 1 and bool(cells[0].strip())
        for column in above:
            if unless_ditto(cells[column].strip()) or new_group:
                above[column], new_group = unless_ditto(cells[column].strip()), True
        if only_labels or is_footer:
            notes.append(clean(" ".join(cells)))
        else:
            body.append((line, [above.get(at, cell) for at, cell in enumerate(cells)]))
    table = _with_rows(sheet, sheet.header, body)
    table.notes = notes
    return table


def _may_be_title(text: str) -> bool:
    return not is_data(text) or bool(re.fullmatch(r"(19|20)\d\d", text))


def with_block_titles(sheet: Sheet, name: str) -> InMemory:
    """A further column with the title of each row's block. Of several titles in a row, the first is taken."""
    for _ in sheet.batches([0]):
        pass
    rows = [(line, cells, [clean(cell) for cell in cells if cell.strip()]) for line, cells in _full_rows(sheet)]
    labels_of_data = {filled[0] for _, _, filled in rows if len(filled) > 1}
    body, notes, title, follows_title = [], [], "", False
    for line, cells, filled in rows:
        is_title = len(filled) == 1 and filled[0] not in labels_of_data and _may_be_title(filled[0])
        if is_title:
            title = title if follows_title else filled[0]
            notes.append(filled[0])
        else:
            body.append((line, [*cells, title]))
        follows_title = is_title
    table = _with_rows(sheet, [*sheet.header, name], body)
    table.notes = notes
    return table

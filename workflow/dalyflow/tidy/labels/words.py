"""Which labels are words for a sex, for unknown and for a total."""

import re
from functools import lru_cache

from dalyflow.tidy.formats.sheet import SUPERSCRIPTS, folded
from dalyflow.tidy.labels.word_table import WordTable, words
from dalyflow.vocabulary.bands import TOTAL, UNKNOWN

EMPTY = frozenset(
    ("", "na", "n/a", "n.a.", "nan", "null", "none", "nil", "<na>", "nat", "#n/a", "#nv", "#n/d", "not applicable")
) | {"-", "--", "–", "—", ":", "?", *("." * dots for dots in range(1, 7))}
"""What programs and statistical tables write in place of a value."""
_ALSO_CATEGORIES = {"none", "nil", "nat", "not applicable", "pending", "undetermined", "both", "beide", "ambos", "tot"}
"""Elsewhere words for unknown or a total. In a stratum they may be no dose, a test, a verdict or two conditions."""
_ALL_OF = re.compile(r"(?:all|alle|tous|toutes|todos|todas) (?!\d)((?:the |les |l[oa]s |[oa]s )?\S+)")
_LONGEST = 200
"""No word, age or date is longer. Longer text is never searched, so that time grows with its length and no faster."""
_MARKS = rf"[{SUPERSCRIPTS}][{SUPERSCRIPTS},]*|[*†‡§]+\)?|\[(?:note )?(?:\d\d?|[a-z])\]|\((?:\d\d?|[a-z])\)"
_FOOTNOTE_MARK = re.compile(rf"(?<=[^\s*†‡§])(?: ?(?:{_MARKS})){{1,3}}$", re.IGNORECASE)
_SPREADSHEET_ERROR = re.compile(r"#[^\s#]{2,14}[!?]|#{3,}|Err:\d{3}")


def without_mark(label: str) -> str:
    """Without a footnote's mark, such as ², * or [note 3]."""
    return label if len(label) > _LONGEST or label[-1:].isdecimal() else _FOOTNOTE_MARK.sub("", label)


def without_footnote(label: str) -> str:
    """Also without any text in square brackets at its end."""
    return label if len(label) > _LONGEST else without_mark(re.sub(r"(?<=\S) *\[[^\]]*\]$", "", label))


@lru_cache(2**14)
def _bare(label: str) -> str:
    return folded(without_footnote(label)).rstrip("*†: ") or folded(label)


def is_empty(label: str) -> bool:
    return folded(label) in EMPTY


def is_spreadsheet_error(label: str) -> bool:
    return label.startswith(("#", "Err:")) and bool(_SPREADSHEET_ERROR.fullmatch(label))


def is_bare_sum(label: str) -> bool:
    return _bare(label) in words()["total"]


def is_sum(label: str) -> bool:
    """A word that can only mean the sum of other rows, alone or at either end of the label."""
    return _is_sum(_bare(label), words())


@lru_cache(2**14)
def _is_sum(bare: str, table: WordTable) -> bool:
    first, last = re.split(r"[ ,:(_-]", bare)[0], re.split(r"[ _(-]", bare.removesuffix(")"))[-1]
    return bare in table["total"] or any(len(word) > 4 and word in table["total"] for word in (first, last))


@lru_cache(2**14)
def _exact_meaning(bare: str, table: WordTable) -> str | None:
    """`Age unknown` and `All sexes` count too: they only add the dimension's name."""
    rest = " ".join(word for word in re.split("[ _]", bare) if word not in table["age"] and word not in table["sex"])
    if bare in EMPTY or bare in table["unknown"] or rest in table["unknown"]:
        return UNKNOWN
    return TOTAL if any(each in table["all"] or each in table["total"] for each in (bare, rest)) else None


def special(label: str) -> str | None:
    """`unknown`, `total`, or None for any other label."""
    return _exact_meaning(_bare(label), words()) or (TOTAL if is_sum(label) else None)


def suggests_total(label: str) -> bool:
    """`All causes` does, and `All remaining causes` does not."""
    all_of = _ALL_OF.match(folded(label))
    is_the_rest = all_of and (words().mentions(all_of[1], "other") or words().mentions(all_of[1], "remainder"))
    return special(label) == TOTAL or bool(all_of and not is_the_rest)


def special_in_stratum(label: str) -> str | None:
    """As `special`, but only for words that cannot be a category of their own."""
    return None if _bare(label) in _ALSO_CATEGORIES else _exact_meaning(_bare(label), words())


def is_doubtful_total(label: str) -> bool:
    """In a stratum: `All causes` is a total, and `All doses given` or `Total hip replacement` is none."""
    return suggests_total(label) and _exact_meaning(_bare(label), words()) != TOTAL


def is_remark(text: str) -> bool:
    """A footer's opening, such as `Source: ...`."""
    opening = re.split("[:：]", text[:_LONGEST])[0]
    return text.startswith("©") or folded(opening).removesuffix("(s)") in words()["remark"]


def sex_of(label: str) -> str | None:
    bare, table = _bare(label), words()
    if bare in ("b", "t", "u", "mf", "fm", "hm"):
        return UNKNOWN if bare == "u" else TOTAL
    if bare in table["male"] or bare in table["female"]:
        return "male" if bare in table["male"] else "female"
    parts = re.findall(r"[^\W\d_]+", bare[:_LONGEST])
    male, female = (any(word in table[sex] for word in parts) for sex in ("male", "female"))
    if male and female and len(parts) <= 4 and not re.search(r"\bto\b|trans|\d", bare):
        return TOTAL  # men and women
    others = [word for word in parts if not any(word in table[each] for each in ("total", "all", "sex"))]
    if len(others) == 1 and (male or female) and len(others[0]) > 1 and not re.search(r"\d\d", bare):
        return "male" if male else "female"  # Total males, or Males with a footnote's number
    return special(label)

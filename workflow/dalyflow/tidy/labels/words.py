"""Common words for the sexes, for unknown and for totals."""

import re
from functools import lru_cache

from dalyflow.tidy.formats.sheet import folded
from dalyflow.vocabulary.bands import TOTAL, UNKNOWN


def _words(text: str) -> frozenset[str]:
    return frozenset(word.strip() for word in text.split(","))


EMPTY = _words(", na, n/a, n.a., nan, null, none, nil, -, --, ., .., ..., :, ?, <na>, nat, #n/a")
_UNKNOWN = EMPTY | _words(
    "unknown, unk, missing, not stated, not known, not reported, not specified, unspecified, not available, pending, "
    "undetermined, unbekannt, keine angabe, inconnu, inconnue, onbekend, desconocido, sconosciuto, ignorado, okänd, "
    "non noto, uppgift saknas, no consta, no especificado, ukendt, ukjent, "
    "neznámé, nieznany, 不明, 不詳, 空值, 未知, 미상"
)
SUMS = _words(
    "total, totals, grand total, subtotal, sub-total, sum, summe, gesamt, insgesamt, totaal, totale, totalt, totales, "
    "celkem, razem, ogółem, yhteensä, i alt, jumlah, всего, итого, 合計, 合计, 總計, 总计, 総数, 합계"
)
"""Words that can only mean the sum of other rows."""
_WHOLES = SUMS | _words(
    "all, overall, both, both sexes, all sexes, all genders, persons, all persons, all people, all ages, all age"
    " groups, all regions, all areas, alle, beide, tous, tous âges, tous ages, ensemble, todos, ambos, ambos sexos,"
    " tutti"
)
_ALSO_CATEGORIES = _words("none, nil, nat, pending, undetermined, both, beide, ambos")
"""Elsewhere words for unknown or a total. In a stratum they may be no dose, a test, a verdict or two conditions."""
_ALL_OF = re.compile(r"(all|alle|tous|toutes) (?!other|ander|autre|les autres)")
_MALE = _words(
    "m, male, males, man, men, boy, boys, männlich, maennlich, mann, männer, maenner, homme, hommes, masculin, mannen, "
    "hombre, hombres, masculino, maschio, maschi, män, mænd, menn, muž, muži, lelaki, 男, 男性, 남, 남자"
)
_FEMALE = _words(
    "f, w, female, females, woman, women, girl, girls, weiblich, frau, frauen, femme, femmes, féminin, feminin, vrouw, "
    "vrouwen, mujer, mujeres, femenino, feminino, femmina, femmine, kvinnor, kvinder, kvinner, žena, ženy, perempuan, "
    "女, 女性, 여, 여자"
)


def without_footnote(label: str) -> str:
    return re.sub(r"(?<=\S) *\[[^\]]*\]$", "", label)


def _bare(label: str) -> str:
    return folded(without_footnote(label)).rstrip("*†: ") or folded(label)


def is_empty(label: str) -> bool:
    return folded(label) in EMPTY


@lru_cache(2**14)
def is_sum(label: str) -> bool:
    bare = _bare(label)
    return bare in SUMS or bool(re.fullmatch(r"(total|subtotal)[ ,:(_-].*|.*[ _(-](total|subtotal)\)?", bare))


def special(label: str) -> str | None:
    """`unknown`, `total`, or None for any other label."""
    return UNKNOWN if _bare(label) in _UNKNOWN else TOTAL if _bare(label) in _WHOLES or is_sum(label) else None


def suggests_total(label: str) -> bool:
    return special(label) == TOTAL or bool(_ALL_OF.match(folded(label)))


def special_in_stratum(label: str) -> str | None:
    """As `special`, but only for words that cannot be a category of their own."""
    bare = _bare(label)
    if bare in _ALSO_CATEGORIES:
        return None
    return UNKNOWN if bare in _UNKNOWN else TOTAL if bare in _WHOLES else None


def is_doubtful_total(label: str) -> bool:
    """In a stratum: `All causes` is a total, and `All doses given` or `Total hip replacement` is none."""
    return suggests_total(label) and _bare(label) not in _WHOLES


def is_bare_sum(label: str) -> bool:
    return _bare(label) in SUMS


def sex_of(label: str) -> str | None:
    bare = _bare(label)
    if bare in ("b", "t", "u"):
        return UNKNOWN if bare == "u" else TOTAL
    return "male" if bare in _MALE else "female" if bare in _FEMALE else special(label)

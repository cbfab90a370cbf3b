"""What a figure rests on, from strong to weak.

public        published data that anyone can download
stated        a figure printed in a cited paper or report
stand-in      other data, used in place of data that are not to be had
assumed       a number without a source
back-solved   solved backwards from the result that it is to reproduce
"""

from typing import Literal, get_args

Basis = Literal["public", "stated", "stand-in", "assumed", "back-solved"]
STRONG_TO_WEAK: tuple[Basis, ...] = get_args(Basis)


def weakest(*bases: Basis) -> Basis:
    return max(bases, key=STRONG_TO_WEAK.index, default="public")

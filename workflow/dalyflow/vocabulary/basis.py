"""What a figure rests on."""

from typing import Literal, get_args

Basis = Literal["public", "stated", "stand-in", "assumed", "back-solved"]
STRONG_TO_WEAK: tuple[Basis, ...] = get_args(Basis)


def weakest(*bases: Basis) -> Basis:
    return max(bases, key=STRONG_TO_WEAK.index, default="public")

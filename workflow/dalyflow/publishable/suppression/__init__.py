"""Cell suppression: which figures to hide, so that no small recorded count follows from the others.

A reader has the study file, and so knows the life table, the multipliers and the standard population. Each published
figure is then an equation in the recorded counts. A small count is safe if some other table of counts, in which it is
larger, gives the same published figures. A linear programme finds such a table for each small count, moving as few
figures as it can, and those that do move are hidden (Kelly, Golden and Assad 1992, Networks 22:397).

    effects.py      how much of each result is due to one series on some days
    unknowns.py     the counts that a reader does not know
    small_cells.py  those of them to protect
    equations.py    each figure as a weighted sum of the unknowns
    patterns.py     the same for figures whose ages, sexes or regions are borrowed
    system.py       these together, for some periods
    programme.py    the linear programme
    choosing.py     which figures to give up, for one study
"""

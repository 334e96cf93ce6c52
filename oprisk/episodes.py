"""Large losses that came together, kept together as episodes for a simulated year to repeat."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import expit

from oprisk.windows import normal_scores

LONGEST_GAP = 14  # days between an episode's largest loss and any other


@dataclass(frozen=True)
class Episodes:
    """The history's large losses, grouped.

    Attributes:
        process: Who suffered each large loss, episode after episode.
        length: The number of losses in each episode.
        across: The probability that processes in one episode are hit equally hard.
        within: The same, for one process's losses in one episode.
    """

    process: NDArray
    length: NDArray
    across: float
    within: float

    def draw(self, counts: NDArray, rng: np.random.Generator) -> tuple[NDArray, NDArray, NDArray]:
        """Repeat `counts[y]` random episodes in year y.

        Returns each loss's year and process, and whether it starts a new shock: a run of losses
        that are all equally rare for their processes.
        """
        chosen = rng.integers(max(len(self.length), 1), size=counts.sum())
        length, first = self.length[chosen], (self.length.cumsum() - self.length)[chosen]
        place = np.arange(length.sum()) - np.repeat(length.cumsum() - length, length)
        process = self.process[np.repeat(first, length) + place]
        together = np.where(process == np.roll(process, 1), self.within, self.across)
        fresh = (place == 0) | (np.repeat(rng.random(len(chosen)), length) > together)
        return np.repeat(np.repeat(np.arange(len(counts)), counts), length), process, fresh


def find_episodes(
    daily: NDArray, caps: NDArray, linked: NDArray, allowed: NDArray, window: int
) -> Episodes:
    """Group the losses above `caps`, starting from the most extreme.

    An episode takes in the large losses of the same day, and those of nearby days in the same
    or a `linked` process. Pairs of processes that are not `allowed` never share one.

    A shock that barely makes one process's loss large often just misses in another, though a
    rarer shock would hit both. So twice as many losses are grouped, and each process keeps its
    due number, preferring those in the heaviest episodes.
    """
    large = (daily > caps).sum(axis=0)
    wider = np.sort(daily, axis=0)[(len(daily) - 1 - 2 * large).clip(0), np.arange(len(caps))]
    day, process = np.nonzero((daily > np.minimum(wider, caps)) & (large > 0))
    score = np.zeros(len(day))
    for i in np.unique(process):
        score[process == i] = normal_scores(daily[day[process == i], i, None])[:, 0]
    gap, free, groups = min(window - 1, LONGEST_GAP), np.ones(len(day), bool), []
    for lead in np.argsort(-score, kind="stable"):
        if free[lead]:
            near = np.abs(day - day[lead]) <= gap * linked[process[lead], process]
            members = [lead]
            for other in np.flatnonzero(free & near):
                if other != lead and allowed[process[other], process[members]].all():
                    members.append(other)
            free[members] = False
            groups.append(sorted(members, key=process.__getitem__))

    def equally_hard(same: bool) -> float:
        """Weigh "sizes correlate at 0.5" against "sizes are independent", from odds of e to 1."""
        evidence = 0.0
        for group in groups:
            pairs = np.triu((process[group, None] == process[group]) == same, 1)
            if pairs.any():
                product = np.outer(score[group], score[group])[pairs].mean()
                evidence += (0.5 * product - 0.125) * np.sqrt(pairs.sum())
        return float(expit(1 + evidence))

    across, within, priority = equally_hard(same=False), equally_hard(same=True), np.zeros(len(day))
    for group in groups:
        tie = np.where(process[group, None] == process[group], within, across)
        np.fill_diagonal(tie, 1)
        priority[group] = tie @ np.exp(score[group])
    kept = np.zeros(len(day), bool)
    for i, count in enumerate(large):
        own = np.flatnonzero(process == i)
        kept[own[np.argsort(-priority[own], kind="stable")[:count]]] = True
    groups = [members for group in groups if (members := [m for m in group if kept[m]])]
    return Episodes(
        process=process[[member for group in groups for member in group]],
        length=np.array([len(group) for group in groups], dtype=int),
        across=across,
        within=within,
    )

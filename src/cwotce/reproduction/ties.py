"""The share of tied pairs, counted in the way that fits the paper's table of tie rates.

The paper names a win ratio that compares a pair over their common follow-up and gives equal counts
to the last event. Its tie rates are about twice that method's. They fit the pairs that death does
not decide and whose total counts are equal, however long each patient was followed.
"""

import numpy as np

from cwotce.arrays import Bools, Floats, Ints
from cwotce.compiled import kernel
from cwotce.engine.task import Task
from cwotce.trial.endpoints import all_of, first_of
from cwotce.trial.record import Trial


def equal_count_share(trial: Trial) -> float:
    death, counts = first_of(trial, ("death",)), all_of(trial, ("recurrent",)).counts
    death_time = np.where(death.happened, death.time, np.inf)
    return _tied_share(trial.treated, death.time, death_time, counts)


@kernel
def _tied_share(treated: Bools, end: Floats, death_time: Floats, counts: Ints) -> float:
    rival_end, rival_death, rival_counts = end[~treated], death_time[~treated], counts[~treated]
    tied = 0
    for i in treated.nonzero()[0]:
        for j in range(len(rival_end)):
            undecided = (death_time[i] > rival_end[j]) & (rival_death[j] > end[i])
            tied += undecided & (counts[i] == rival_counts[j])
    return tied / (len(rival_end) * (len(end) - len(rival_end)))


def tie_rates(task: Task, start: int, stop: int) -> Floats:
    """That share in each of these replicates, in percent."""
    return 100 * np.array([equal_count_share(trial) for trial in task.trials(start, stop)])

import numpy as np

from cwotce.simulate.streams import CONSUMER_BITS, DATA, JUMP, REPLICATE_BITS, Stream
from cwotce.study.models import MAX_REPLICATIONS


def test_a_replicate_can_be_replayed_alone():
    stream = Stream(1, "a", DATA)
    in_order = [stream.at(k).random(5) for k in range(4)]
    np.testing.assert_array_equal(Stream(1, "a", DATA).at(3).random(5), in_order[3])
    np.testing.assert_array_equal(stream.fresh(2).random(5), in_order[2])


def test_seed_scenario_consumer_and_replicate_each_change_the_numbers():
    keys = [(1, "a", DATA), (2, "a", DATA), (1, "b", DATA), (1, "a", ("method", "data"))]
    draws = [Stream(*key).at(k).random(1000) for key in keys for k in (0, 1)]
    assert len(np.unique(draws)) == 8000


def test_the_next_replicate_is_one_of_numpys_jumps_ahead():
    stream = Stream(1, "a", DATA)
    jumped = stream.fresh(7).bit_generator.jumped().random_raw(3)
    np.testing.assert_array_equal(stream.at(8).bit_generator.random_raw(3), jumped)


def test_no_two_substreams_start_within_2_to_the_40_draws():
    """Multiples of a jump come closest at the denominators of its continued fraction."""
    assert MAX_REPLICATIONS <= 2**REPLICATE_BITS
    gap, following, count, next_count = 2**128, JUMP, 0, 1
    while next_count < 2 ** (REPLICATE_BITS + CONSUMER_BITS):
        step = gap // following
        gap, following = following, gap - step * following
        count, next_count = next_count, count + step * next_count
    assert gap == min(count * JUMP % 2**128, -count * JUMP % 2**128) > 2**40

import statistics


def mean():
    return statistics.mean([1, 2, 6])

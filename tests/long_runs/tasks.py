"""Functions for workers to import."""

import os

from holostep import PrecisionError


def die_once(task):
    answer, marker = task
    if marker is not None and not marker.exists():
        marker.touch()
        os._exit(1)
    return answer


def refuse(message):
    raise PrecisionError(message)


def identity(value):
    return value


def accuracy_of(task):
    number, bits = task
    return number.ball(bits).rel_accuracy_bits()

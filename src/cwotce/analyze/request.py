"""The settings of one analysis that are neither the file's layout nor a method's options."""

from typing import Literal

from cwotce.fields import Model, Positive
from cwotce.study.models import DEFAULT_SEED, Alpha, Seed


class Request(Model):
    alpha: Alpha = 0.05
    seed: Seed = DEFAULT_SEED
    horizon: Positive | None = None
    decimal: Literal[".", ","] | None = None

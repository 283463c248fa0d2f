"""Tables that describe a study's scenarios."""

import json
from typing import Any

import pandas as pd

from cwotce.simulate.mechanism import Mechanism
from cwotce.study.models import Study


def _cell(value: Any) -> Any:
    return json.dumps(value) if isinstance(value, dict | list) else value


def scenarios(study: Study) -> pd.DataFrame:
    """Every parameter of every scenario. One that is not a number is JSON."""
    return pd.DataFrame(
        {"scenario": s.id, "label": s.label, "group": s.group, "kind": s.kind}
        | {"replications": s.replications}
        | {name: _cell(value) for name, value in s.parameters().items()}
        for s in study.scenarios
    )


def sources(study: Study) -> pd.DataFrame:
    """The parameters that are marked as stated, fitted or assumed."""
    rows = [
        (s.id, name, _cell(parameters[name]), s.sources[name])
        for s in study.scenarios
        for parameters in [s.parameters()]
        for name in Mechanism.model_fields
        if name in s.sources
    ]
    return pd.DataFrame(rows, columns=["scenario", "parameter", "value", "source"], dtype=object)

"""How far a doubtful station may move what is predicted from it."""

from __future__ import annotations

import numpy as np

from gravgis.anomalies.field import Field
from gravgis.anomalies.gridding import FieldModel
from gravgis.core.arrays import Floats
from gravgis.core.text import Text

# A tenth of a 5′ cell's limit. With the error that is supposed below, that is 5 % of the weight.
MATERIAL_MGAL = 0.5
HOLDS_DOUBTFUL = Text("holds a doubtful station", "含存疑测点")
RESTS_ON_DOUBTFUL = Text("made from doubtful stations nearby", "由邻近的存疑测点推估")

_SUPPOSED_ERROR_MGAL = 10.0


def possible_errors_mgal(model: FieldModel, field: Field) -> Floats | None:
    """For each of the field's observations: 0, or how wrong a doubtful one may be. None if there is no such one.

    No check tells that, so it is supposed, unless the station misses its neighbours by more.
    """
    is_doubtful = model.stations.get("is_doubtful")
    if is_doubtful is None or not is_doubtful.any():
        return None
    residual_mgal = model.screened["residual_mgal"].reindex(model.stations.index).abs()
    return np.asarray(np.where(is_doubtful, np.fmax(residual_mgal, _SUPPOSED_ERROR_MGAL), 0.0)[field.order])

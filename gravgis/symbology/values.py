"""How a column's values are shown to people: their decimals, and the words for their codes."""

from __future__ import annotations

from gravgis.core.text import Text
from gravgis.instruments.lcr import CHECKS
from gravgis.standards.orders import STATION_ORDERS
from gravgis.standards.terrain import TERRAIN_CLASSES
from gravgis.symbology.fields import FIELD_TITLES

# Readings are taken to 0.001 mGal (GB/T 17944-2018 7.2.3 i), and what follows from them is kept alike.
_DECIMALS = {"lon": 6, "lat": 6, "scale": 6, "given_scale": 6, "scale_sd": 6, "misclosure_ratio": 2}
_DECIMALS |= {"pressure_hpa": 1, "redundancy": 1, "coefficient": 2, "moving_h": 3, "standardised_residual": 1}
_DECIMALS |= dict.fromkeys(("free_air_mgal", "bouguer_mgal", "terrain_mgal", "complete_bouguer_mgal"), 2)
_DECIMALS |= dict.fromkeys(("worst_error_mgal", "predicted_error_mgal", "error_today_mgal"), 2)
_DECIMALS |= dict.fromkeys(("mean_height_m", "relief_m", "land_km2"), 0)
_DECIMALS |= dict.fromkeys(("recorded", "lower_limit", "upper_limit"), 6) | {
    "difference_m": 4,
    "rise_m": 4,
    "height_sd_m": 4,
    "position_sd_m": 3,
    "angle_deg": 6,
    "elapsed_h": 2,
    "drift_mgal_h": 5,
}
_DECIMALS_BY_UNIT = {"_mgal_h": 5, "_mgal_m": 4, "_ugal": 1, "_mm": 1, "_km": 1, "_h": 1, "_min": 0}

WORDS = {
    "check": {name: check.title for name, check in CHECKS.items()},
    "term": {name: FIELD_TITLES[name] for name in ("scale", "drift_mgal_h")},
    "kind": {
        "closed": Text("closed", "闭合"),
        "connected": Text("connected", "附合"),
        "open": Text("open", "未闭合"),
        "loop": Text("loop", "闭合环"),
        "route": Text("route", "附合路线"),
        "link": Text("link", "结点间路线"),
        "spur": Text("spur", "支线"),
    },
    "order": {name: Text(name, chinese) for name, chinese in STATION_ORDERS.items()},
    "terrain_class": {terrain.name: terrain.title for terrain in TERRAIN_CLASSES},
    "severity": {"fail": Text("fail", "不合格"), "warning": Text("warning", "注意"), "pass": Text("pass", "合格")},
    "outcome": {
        "met": Text("met", "满足"),
        "broken": Text("broken", "不满足"),
        "unsure": Text("unsure", "存疑"),
        "unchecked": Text("unchecked", "未检查"),
        "noted": Text("noted", "说明"),
    },
    "state": {"to_do": Text("to do", "待测"), "done": Text("done", "已测"), "reobserve": Text("re-observe", "重测")},
    "suspect_kind": {"height": Text("height", "高程"), "value": Text("value", "异常值")},
}


def decimals(column: str) -> int:
    return _DECIMALS.get(column, next((n for unit, n in _DECIMALS_BY_UNIT.items() if column.endswith(unit)), 3))


def word(column: str, code: str) -> str:
    return WORDS.get(column, {}).get(code, code)

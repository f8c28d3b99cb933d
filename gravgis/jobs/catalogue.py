"""The list of jobs that every front end offers."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from gravgis.core.errors import InputError
from gravgis.core.progress import Progress, share
from gravgis.core.text import Language, Text
from gravgis.jobs import instrument_options, levelling_options, options, package_options, plan_options
from gravgis.jobs.option_types import Options

if TYPE_CHECKING:
    from gravgis.jobs.results import Result

# The plugin's closure panel keeps its exclusions beside the results, where every later run finds them.
EXCLUSIONS_FILE = "exclusions.csv"


@dataclass(frozen=True)
class Job:
    """`function` is in the module of the job's name, takes the options by name, and returns a `Result`."""

    name: str
    function: str
    options: type[Options]
    title: Text
    purpose: Text
    writes: Literal["folder", "file", "nothing"] = "folder"

    def load(self) -> Callable[..., Result]:
        function: Callable[..., Result] = getattr(import_module(f"gravgis.jobs.{self.name}"), self.function)
        return function

    def run(
        self, values: Mapping[str, Any], out: Path, language: Language, progress: Progress
    ) -> tuple[Result, list[Path]]:
        """The result, and the files that it was written to."""
        from gravgis.io.outputs.staging import recover

        if self.writes != "nothing":
            recover(out.parent if self.writes == "file" else out)
        kept = out / EXCLUSIONS_FILE
        if "exclusions" in self.options.model_fields and values.get("exclusions") is None and kept.is_file():
            values = {**values, "exclusions": kept}
        checked = self.options.check(**values)
        given = {name: getattr(checked, name) for name in checked.model_fields_set}
        try:
            result = self.load()(**given, progress=share(progress, 0, 0.85)).knowing_of(out)
            return result, result.write(out, lang=language, progress=share(progress, 0.85, 1))
        except MemoryError:
            cause = Text(
                "this machine has too little memory for the job. Use larger cells or a smaller area.",
                "内存不足，无法完成该任务。请加大格网或缩小范围。",
            )
            raise InputError(cause) from None


_JOBS = (
    Job(
        "plan",
        "plan_stations",
        plan_options.PlanOptions,
        Text("Plan stations", "布点设计"),
        Text(
            "Class each cell's terrain from a DEM, and place the stations that it needs.",
            "根据 DEM 划分各格网的地形类别，并布设所需的重力点。",
        ),
    ),
    Job(
        "recheck",
        "recheck_plan",
        plan_options.RecheckOptions,
        Text("Re-check a plan", "复核布点方案"),
        Text(
            "Judge each cell's count and mean height again after the points were edited.",
            "点位修改后，重新检查各格网的点数和平均高程。",
        ),
    ),
    Job(
        "read",
        "read_readings",
        options.ReadOptions,
        Text("Read field data", "读取外业数据"),
        Text(
            "Turn field books and meter files into one table of readings.",
            "将手簿和仪器数据文件整理为一张读数表。",
        ),
        writes="file",
    ),
    Job(
        "network",
        "adjust_network",
        options.NetworkOptions,
        Text("Close and adjust the network", "闭合差检核与平差"),
        Text(
            "Reduce the readings, check every loop against its limit, and adjust the network.",
            "归算观测值，检核各闭合环的闭合差，并进行重力网平差。",
        ),
    ),
    Job(
        "anomalies",
        "compute_anomalies",
        options.AnomaliesOptions,
        Text("Station anomalies", "重力异常计算"),
        Text("Compute the free-air and Bouguer anomaly of each station.", "计算各重力点的空间异常和布格异常。"),
    ),
    Job(
        "grid",
        "grid_anomalies",
        options.GridOptions,
        Text("Grid mean anomalies", "格网平均重力异常"),
        Text(
            "Compute each cell's mean anomaly with its standard error, and judge it.",
            "计算各格网的平均重力异常及其中误差，并评定是否合限。",
        ),
    ),
    Job(
        "meter_static",
        "run_static_test",
        instrument_options.StaticOptions,
        Text("Static test", "静态试验"),
        Text("Find each meter's drift at rest, and its linearity.", "测定各仪器的静态零漂及其线性度。"),
    ),
    Job(
        "meter_dynamic",
        "run_dynamic_test",
        instrument_options.DynamicOptions,
        Text("Dynamic and consistency test", "动态试验与一致性试验"),
        Text(
            "Judge each meter's precision on the move, and how well the meters agree.",
            "评定各仪器的动态观测精度及仪器间的一致性。",
        ),
    ),
    Job(
        "meter_scale",
        "calibrate_scale",
        instrument_options.ScaleOptions,
        Text("Scale factor", "比例因子标定与检测"),
        Text("Find or re-check each meter's scale factor on known stations.", "在已知点间标定或检测各仪器的比例因子。"),
    ),
    Job(
        "meter_lcr",
        "check_lcr",
        instrument_options.LcrOptions,
        Text("LCR checks", "LCR 型仪器检验"),
        Text(
            "Judge a LaCoste & Romberg's sensitivity, levels, zero and linearity.",
            "检验 LCR 型仪器的灵敏度、水准器、零位和线性度。",
        ),
    ),
    Job(
        "meter_register",
        "review_meters",
        instrument_options.RegisterOptions,
        Text("Meter register", "仪器台账"),
        Text(
            "Show which calibrations are valid and which checks are due, with control charts.",
            "列出比例因子的有效期和到期的检验，并绘制控制图。",
        ),
    ),
    Job(
        "meter_baseline",
        "check_baseline",
        instrument_options.BaselineOptions,
        Text("Calibration baseline", "标定基线"),
        Text("Judge the survey of a short or long baseline.", "评定短基线或长基线的联测成果。"),
    ),
    Job(
        "gradient",
        "measure_gradient",
        instrument_options.GradientOptions,
        Text("Vertical gradient", "重力垂直梯度"),
        Text("Find the vertical gradient above a pier.", "测定墩面以上的重力垂直梯度。"),
    ),
    Job(
        "absolute",
        "compute_absolute",
        instrument_options.AbsoluteOptions,
        Text("Absolute gravity", "绝对重力"),
        Text("From single drops to a control value at the pier.", "由各次下落的观测值求得墩面的绝对重力值。"),
    ),
    Job(
        "level",
        "adjust_levelling",
        levelling_options.LevelOptions,
        Text("Levelling", "水准测量"),
        Text(
            "Judge third and fourth order levelling, close its loops, and adjust the heights.",
            "检核三、四等水准测量的观测和闭合差，并平差求得高程。",
        ),
    ),
    Job(
        "levelcheck",
        "check_level",
        levelling_options.LevelCheckOptions,
        Text("Levelling instrument checks", "水准仪器检验"),
        Text(
            "Compute the i angle and the other checks of levels and staffs.", "计算 i 角及水准仪、标尺的其他检验项目。"
        ),
    ),
    Job(
        "run",
        "run_survey",
        options.RunOptions,
        Text("Run a whole survey", "运行整个测量项目"),
        Text(
            "Run every step that a survey.toml describes, and write the report and the workbook.",
            "依次执行 survey.toml 中写明的各个步骤，并写出报告和成果工作簿。",
        ),
    ),
    Job(
        "compare",
        "compare_campaigns",
        package_options.CompareOptions,
        Text("Gravity change", "两期重力变化"),
        Text(
            "Compare two campaigns: each station's change, with its error.",
            "比较两期成果，给出各点的重力变化及其中误差。",
        ),
    ),
    Job(
        "verify",
        "verify_results",
        package_options.VerifyOptions,
        Text("Verify results", "核对成果文件"),
        Text(
            "Name any file that has changed since a run. This detects change; it is not a signature.",
            "列出运行之后被改动的文件。只能发现改动，并非数字签名。",
        ),
        writes="nothing",
    ),
)
JOBS = {job.name: job for job in _JOBS}

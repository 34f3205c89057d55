"""What `rtraim.predict` and `rtraim.coverage` return: all that the commands print and draw."""

from typing import TYPE_CHECKING, Any

from rtraim.gnss.time import to_utc
from rtraim.monitor.settings import Config, describe, engine_settings
from rtraim.planning.coverage import Coverage
from rtraim.planning.prediction import Prediction
from rtraim.planning.text import coverage_json, prediction_json, prediction_table, where

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class PredictionResult:
    def __init__(self, prediction: Prediction, config: Config, orbits: str, warnings: tuple[str, ...]) -> None:
        self._prediction, self._config, self._orbits = prediction, config, orbits
        self.warnings = warnings

    @property
    def availability(self) -> dict[str, float]:
        """The fraction of steps, with "detection" alone and with "exclusion"."""
        return {name: float(outlook.available.mean()) for name, outlook in self._prediction.outlooks.items()}

    def to_dict(self) -> dict[str, Any]:
        """The JSON form."""
        return prediction_json(self._prediction) | {"settings": describe(self._config)}

    def figure(self) -> "Figure":
        from rtraim.planning.plots import prediction_plot

        title = f"Predicted levels {where(self._prediction.track)}"
        return prediction_plot(self._prediction, title, _caption(self._config, self._orbits))

    def __str__(self) -> str:
        return "\n".join(prediction_table(self._prediction))


class CoverageResult:
    def __init__(self, coverage: Coverage, config: Config, orbits: str, warnings: tuple[str, ...]) -> None:
        self._coverage, self._config, self._orbits = coverage, config, orbits
        self.warnings = warnings

    @property
    def percent(self) -> float:
        return self._coverage.percent

    def to_dict(self) -> dict[str, Any]:
        """The JSON form."""
        return coverage_json(self._coverage) | {"settings": describe(self._config)}

    def figure(self) -> "Figure":
        from rtraim.planning.plots import coverage_maps

        survey = self._coverage.survey
        title = f"Coverage over {survey.duration_s / 3600:g} h from {to_utc(survey.start_s):%Y-%m-%d %H:%M:%S} UTC"
        limits = engine_settings(self._config).limits
        return coverage_maps(self._coverage, limits, title, _caption(self._config, self._orbits))

    def __str__(self) -> str:
        found, survey = self._coverage, self._coverage.survey
        return (
            f"coverage {found.percent:.2f} %: the area where {self._config.operation} is available 99.9 % of the time\n"
            f"{len(survey.places)} places, {survey.epochs} epochs; lowest availability {found.availability.min():.2%}"
        )


def _caption(config: Config, orbits: str) -> str:
    settings = (f"{key}={value}" for key, value in describe(config).items() if key != "support_data")
    return f"{', '.join(settings)}. Orbits: {orbits}."

"""What the files of sweeps and calibrations share: seeds, settings and ranges."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any, Self, get_args

from pydantic import BaseModel, ConfigDict, Field, ValidationError, field_validator

from ...base.documents import read_toml
from ...base.errors import InputError, errors_in, unknown
from ...data.reader.source import with_frames_kept
from ...model import Settings
from ...model.settings.kinds import dotted, is_one_risk
from ...model.settings.scenarios import beside

MOST_RUNS = 200_000


class Study(BaseModel):
    """The base of `Sweep` and `Calibration`. Replicate k always has the seed `seed + k`."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    seed: int = Field(default=1, ge=0)
    replicates: int = Field(default=1, ge=1, le=MOST_RUNS)
    settings: dict[str, Any] = {}
    ranges: dict[str, tuple[float, float]] = {}

    @field_validator("settings", "grid", check_fields=False)
    @classmethod
    def _with_frames_as_files(cls, given: dict[str, Any]) -> dict[str, Any]:
        return {name: with_frames_kept(value) for name, value in given.items()}

    @field_validator("grid", "ranges", "guess", mode="before", check_fields=False)
    @classmethod
    def _with_risks_one_by_one(cls, given: Any) -> Any:
        return dotted(given) if isinstance(given, dict) else given

    @classmethod
    def read(cls, path: str | Path) -> Self:
        """Read the design from a file.

        Args:
            path: A TOML file whose keys are this class's arguments. Any files that it names are
                found from its own folder.

        Returns:
            The sweep or the calibration that the file describes.
        """
        path = Path(path)
        document = read_toml(path)
        with errors_in(path):
            for key in document.keys() - cls.model_fields.keys():
                raise unknown("key", key, cls.model_fields)
            try:
                return cls(**document)._found_in(path)
            except ValidationError as errors:
                raise InputError(cls._explain(errors.errors()[0])) from None

    @classmethod
    def _explain(cls, error: Any) -> str:
        place = error["loc"]
        if place[0] == "ranges" and len(place) > 1:
            return f"ranges.{place[1]} cannot be {error['input']!r}. Give two numbers: [low, high]."
        return f"{'.'.join(map(str, place))} cannot be {error['input']!r}. {error['msg']}."

    def _found_in(self, path: Path) -> Self:
        settings = {name: beside(path, name, value) for name, value in self.settings.items()}
        return self.model_copy(update={"settings": settings})

    def _check_settings(self, others: Iterable[str] = ()) -> None:
        names, study = [*self.settings, *others, *self.ranges], type(self).__name__.lower()
        for name in names:
            if name in ("seed", "rng"):
                raise InputError(f"A {study} sets the seeds. Put seed and replicates at its top.")
            if name not in Settings.model_fields and not is_one_risk(name):
                hint = "See docs/settings.md for all."
                raise unknown("setting", name, Settings.model_fields, hint)
            if names.count(name) > 1:
                raise InputError(f"The {study} gives {name} twice. Keep one.")
        for name, (low, high) in self.ranges.items():
            if not low < high:
                raise InputError(f"ranges.{name} needs a low and then a higher value.")


def takes(name: str, kind: type) -> bool:
    """Whether a setting is of this type."""
    annotation = float if is_one_risk(name) else Settings.model_fields[name].annotation
    return kind in (annotation, *get_args(annotation))

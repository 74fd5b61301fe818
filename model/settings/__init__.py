"""Every setting of a run, declared once: default, range, unit and help."""

from collections.abc import Mapping
from typing import Any, Self

from pydantic import ConfigDict, ValidationError

from ...base.errors import InputError, errors_in, unknown
from ...base.units import YEAR
from ..clock import Clock, steps_a_year
from .changes import ChangingSettings, check_change
from .kinds import FILE, NO_SCHEDULES, Stage, is_a_scale, is_one_risk, is_path, with_risks_gathered
from .of_presets import NO_TRENDS, TRENDS, BirthSettings, PaperSettings, UKSettings
from .of_runs import LARGEST_POPULATION, RunSettings

__all__ = ["LARGEST_POPULATION", "RunSettings", "Settings"]
_DEFAULT_YEARS = 10


class Settings(PaperSettings, UKSettings, BirthSettings, ChangingSettings):
    """All the settings of a run. The flags, the dashboard and docs/settings.md derive from it."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=False)

    @classmethod
    def of(cls, values: Mapping[str, Any]) -> Self:
        """Make settings from users' values, with one clear error for the first that is wrong."""
        values = with_risks_gathered(values)
        for name in values:
            if name not in cls.model_fields:
                raise unknown("setting", name, cls.model_fields, "See docs/settings.md for all.")
        try:
            return cls.model_validate(values)._check_changes()
        except ValidationError as errors:
            error = errors.errors()[0]
            if isinstance(cause := error.get("ctx", {}).get("error"), InputError):
                raise cause from None
            name = str(error["loc"][0])
            problem = error["msg"].replace("Input should", "it should")
            if name in ("changes", "traits") and len(error["loc"]) >= 3:
                problem = f"{error['loc'][2]}: {problem}"
            raise InputError(
                f"The setting {name} cannot be {values[name]!r}: {problem}. "
                f"{cls.model_fields[name].description}"
            ) from None

    def given(self) -> dict[str, Any]:
        """The values that the user gave. None, or an empty list, asks for the default."""
        return {
            name: value
            for name, value in self
            if name in self.model_fields_set and value not in (None, (), {})
        }

    def with_derived(self, values: Mapping[str, Any]) -> Self:
        """A copy with these values, which do not count as given."""
        return self.model_construct(set(self.given()), **dict(self) | dict(values))

    @classmethod
    def plain(cls, values: Mapping[str, Any]) -> dict[str, Any]:
        """Check these settings, and return them alone in the form that JSON would hold."""
        plain = cls.of(values).model_dump(mode="json", include=set(values))
        return plain | {name: float(values[name]) for name in values if is_one_risk(name)}

    @staticmethod
    def as_meant(stored: Mapping[str, Any]) -> dict[str, Any]:
        """Stored settings, with the values that their release implied for those that it lacked.

        Without `history` there was no past, and family rates never changed. Without
        `family_schedules`, the family settings alone set the family rates.
        """
        if Settings.preset_of("past_partnering") != stored.get("preset"):
            return {"history": 0, **stored}
        earliest = {} if "history" in stored else {"history": 0, **NO_TRENDS}
        return {"family_schedules": NO_SCHEDULES, **earliest, **stored}

    @classmethod
    def stage(cls, name: str) -> Stage:
        """When a setting is used."""
        return declared(name)["stage"]

    @classmethod
    def shapes_past(cls, name: str) -> bool:
        """Whether the first people may depend on this setting."""
        return declared(name)["shapes_past"]

    def of_the_past(self) -> dict[str, Any]:
        """The settings on which the first people may depend."""
        return self.model_dump(include={name for name, _ in self if self.shapes_past(name)})

    @classmethod
    def names_file(cls, name: str, value: Any) -> bool:
        """Whether this value of a setting is a path, and not a keyword or a list of weights."""
        return name in cls.model_fields and declared(name)["unit"] == FILE and is_path(name, value)

    @classmethod
    def preset_of(cls, name: str) -> str | None:
        """The preset to which a setting belongs, if it belongs to just one."""
        owners = {"uk": UKSettings, "paper": PaperSettings}
        return next((preset for preset, own in owners.items() if name in own.model_fields), None)

    def check_preset(self) -> None:
        """Refuse a given setting that this run would ignore."""
        for name, value in [*self.given().items(), *self.changed_values().items()]:
            preset = self.preset_of(name)
            if preset not in (None, self.preset) and value != Settings.model_fields[name].default:
                raise InputError(f"{name} belongs to the {preset} preset. Set preset={preset} too.")

    def with_change(self, year: float, scales: Mapping[str, Any]) -> Self:
        """These settings, with one more change. `scales` may be anything that a change names."""
        changes = [change.model_dump(exclude_none=True) for change in self.changes]
        is_timed = {"over", "until"} & {*scales, *(changes[-1] if changes else ())}
        earlier = changes.pop() if changes and changes[-1]["year"] == year and not is_timed else {}
        changed = self.of({"changes": [*changes, {**earlier, "year": year, **scales}]})
        return self.model_copy(update={"changes": changed.changes})

    def _check_changes(self) -> Self:
        for change in self.changes:
            with errors_in(f"In the setting changes, for {change.year:g}"):
                check_change(change)
                self.of({"relative_risks": self.relative_risks, **change.values()})
        return self

    @property
    def present(self) -> int:
        """The year that the family settings describe. Without a country, any start is today."""
        return 2020 if self.country else self.start

    def has_a_trend(self, name: str, year: float) -> bool:
        """Whether a derived trend alters a setting in this year. Giving the setting drops that."""
        trend = next((trend for trend, each in TRENDS.items() if each == name), None)
        if trend is None or trend in self.given():
            return False
        return getattr(self, trend) != NO_TRENDS[trend] and year < self.present

    def values_in_force(self, date: int) -> dict[str, float]:
        """The family settings and single risks that the changes have altered on this date."""
        names = [name for name in self.changed_values() if not is_a_scale(name)]
        return {
            name: self.value(name, date)
            for name in names
            if any(change.acts_on(name, date) for change in self.changes)
            and (self.value(name, date) != self.value(name) or self.has_a_trend(name, date / YEAR))
        }

    @property
    def last_year(self) -> int:
        """`end`, or its default."""
        return self.start + _DEFAULT_YEARS if self.end is None else self.end

    def make_clock(self, start: int | None = None, first_step: int = 0) -> Clock:
        return Clock(start or self.start, self.last_year, steps_a_year(self.clock), first_step)


def declared(name: str) -> Any:
    """The facts that `declare` recorded about a setting. A single risk has its table's."""
    return Settings.model_fields[name.partition(".")[0]].json_schema_extra

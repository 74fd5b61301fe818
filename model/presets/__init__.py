"""The built-in models, one object each."""

from ...data.demography.rates import Rates
from ..settings import Settings
from .base import Preset
from .paper import Paper
from .uk import UK

PRESETS: dict[str, Preset] = {"uk": UK(), "paper": Paper()}


def preset_rates(settings: Settings) -> Rates:
    return PRESETS[settings.preset].rates(settings)

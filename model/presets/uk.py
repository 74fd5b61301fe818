"""The `uk` preset: the United Kingdom, with couples whether married or not."""

import numpy as np

from ...base.units import Floats
from ...data.demography.family_rules import leaving_home, moving, partnering, separation, sharing
from ...data.demography.rates import Rates
from ...data.sources import uk
from ..processes import Ageing, Birth, Death, LeavingHome, Moving, Partnering, Separation, Sharing
from ..settings import Settings
from .base import Preset


class UK(Preset):
    processes = (
        *(Ageing(), Birth(), Death(), Separation(), Partnering()),
        *(LeavingHome(), Sharing(), Moving()),
    )

    def rates(self, settings: Settings) -> Rates:
        return Rates(
            mortality=uk.mortality(),
            fertility=uk.fertility(),
            marriage=partnering(
                settings.partnering_rate, settings.partnering_peak_age, settings.partnering_fading
            ),
            divorce=separation(settings.separation_rate, settings.separation_fading),
            # The UK's counts of migrants mean nothing for a user's own people.
            migration=None if settings.people else uk.migration(),
            share_of_boys=np.array([uk.BOYS_PER_GIRL / (1 + uk.BOYS_PER_GIRL)]),
            leaving_home=leaving_home(settings.leaving_home_rate),
            sharing=sharing(settings.sharing_rate),
            moving=moving(settings.moving_rate),
        )

    def pyramid(self) -> Floats:
        return uk.pyramid()

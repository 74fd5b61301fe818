"""The parameters of the UK's curves, as constants. `kintown.data.sources.uk.FITTED` has them."""

from ..data.sources.uk import FITTED

PYRAMID, SHARE_OF_MEN = tuple(FITTED["pyramid"]), tuple(FITTED["share_of_men"])
MORTALITY = tuple(map(tuple, FITTED["mortality"]))
FERTILITY, MIGRATION = tuple(FITTED["fertility"]), tuple(FITTED["migration"])
PAST_PYRAMID = tuple(FITTED["past_pyramid"])
PAST_FERTILITY = tuple(map(tuple, FITTED["past_fertility"]))
PAST_MORTALITY = tuple(map(tuple, FITTED["past_mortality"]))

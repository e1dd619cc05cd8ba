"""Which message answers which. Whether an answer is owed is for a checker to say."""

from typing import Final

# For each answer, the messages that it may answer.
ANSWERS: Final = {
    32: (155,),  # SRS 3.5.3.7
    159: (32,),
    154: (32,),
    38: (159,),  # from version 2.3
    39: (156,),  # 3.5.5.2
    40: (157,),  # 5.4.3.2
    41: (157,),
    43: (157,),
    8: (129,),  # 3.18.3.4
    2: (132,),  # 3.8.2
    3: (132,),
    33: (132,),
    37: (153,),  # 3.9.3
    27: (130,),  # 5.6.2
    28: (130,),
    137: (9,),  # 3.8.6
    138: (9,),
    147: (15, 16),  # 3.10.2
    149: (34,),  # 3.15.5
    4: (131,),  # from version 2.3
    5: (131,),
    7: (133,),
}

"""What can be known about a grammar without running it. Each fact is worked out here and nowhere else.

Most facts cannot be known exactly. A name with `may` is an over-approximation, which is true wherever there is doubt,
and the compiler needs those. A name with `can` or `surely` is an under-approximation, with which `lint` raises no false
alarm.
"""

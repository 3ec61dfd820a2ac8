"""Every allowance for rounding that a cover, a bound or a proof rests on.

Each is a share of the cost at hand unless it says otherwise. From the smallest up:
"""

from mincover_solver.model import limits

# The most that one addition or product can be off by.
EPSILON = 2.0**-52
# Decimal fractions are not exact in binary, so a cost this near a multiple of a step is one.
DECIMAL_ERROR = 1e-15
# Equal costs differ in their last bits: three steps of 0.1 are more than 0.3.
LAST_BITS = 1e-14
# Bounds this close differ only by the order in which costs were summed.
SUMMING_ERROR = 1e-13
# What a sum of many costs may be off a multiple of their step by, or off a user's target.
STEP_SLACK = 1e-12
# What a cover may pass a budget by, or miss a share of the value by: 0.1 and 0.2 fit in 0.3.
RULE_SLACK = limits.RULE_SLACK
# A cover counts as better only by this much. `optimal` promises 1e-9, after a few such losses.
LEAST_GAIN = 2e-10
# What `optimal` promises.
OPTIMALITY = 1e-9
# A reduced cost above minus this, as a share of its column's cost, does not enter an LP.
PRICING_SLACK = 1e-9
# Far more than a reduced cost can be off by. Fixing leaves a column this much benefit of the doubt.
FIXING_SLACK = 1e-8
# HiGHS's own tolerance on an LP's values and reduced costs.
LP_FEASIBILITY = 1e-7
# An LP value this near 0 or 1 is whole.
INTEGRALITY = 1e-6

# HiGHS has called near-ties optimal that were not. Its MIP bound is taken only where no cost is
# more than this many steps, and then less this share of a step.
MOST_STEPS_FOR_HIGHS = 1e5
HIGHS_DOUBT = 0.1

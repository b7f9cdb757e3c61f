# What the bets need to know of each person, in the order of the bets.
#
# Against a difference δ, a person's score is c (Z - π), with c = outcome - δ slope. Z is 1 for the
# treated, and π is the treated share of those in the block who are not yet bet on: of the whole
# block, where a step is bet on by its total.

cdef struct Person:
    double outcome, slope
    # Z - π. Unless it is 0, it also gives π.
    double surprise
    # The null variance of the scores' sum is that of the weights times c².
    double weight


# With bounds: the prediction that a person's `outcome` is measured from; and that without
# covariates.
cdef struct Forecast:
    double prediction, centre


cdef inline double share_of(const Person* person) noexcept nogil:
    return 1 - person.surprise if person.surprise > 0 else -person.surprise

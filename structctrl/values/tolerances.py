"""Every tolerance of the floating-point test, with its reason. Limits on size and work stand where they apply."""

# The errors that numbers have when the user states none, each relative to the entry.

ROUNDING = 1e-14  # A float that has been through a computation, such as a change of coordinates.
AFTER_LONG_STEP = 1e-12  # The error of a matrix exponential grows with the step, counted in fastest time constants.
LONG_STEP = 0.1  # A step is long where it changes a diagonal entry by this share.
SINGLE_PRECISION = 1e-6  # A few roundings to 24 bits.

# Sampling, or a change to modal coordinates, leaves 1e-17 where 0 belongs. An entry is guessed to be such a residue
# if it is below ROUNDING times the largest of its row or of its column,
RESIDUE_BELOW = 1e-10  # is this far below the largest of both,
RESIDUE_WHEN_BALANCED = 1e-5  # and stays below this share in balanced units.

# Deciding a mode.

DISC_SAFETY = 4  # On the first-order error of an eigenvalue. Discs this wide that do not touch keep that order valid.
SCREENING_SAFETY = 10  # On the first-order error of w B. A mode that it leaves in question gets the full test.
NOISE_LEVELS = (1e-2, 1e-5, 1e-8, 1e-11, 1e-14, 0)  # Components of a vector below these shares are tried as zeros.
DAMPING = 0.03  # As a misfit. Directions that fit better than this need no improving.
LINK_ERROR = 1000  # Close modes magnify the rounding of a vector, which the next link of its Jordan chain inherits.
CHAIN_STRENGTH = 10  # A link counts as one only if it is this many times what errors and unequal eigenvalues explain.

# Doubts. Both measures of doubts.py were below this on robots that were linearized by one-sided differences,
# and for no stabilizable or detectable plant of COMPleib.
ALL_BUT_LOST = 1e-6

# Requirements. A vector's share in a variable, in balanced units, that counts as none. Computed modes of the grids
# have up to 1e-12 where physics says 0.
NEGLIGIBLE = 1e-9

# Proposals. A new entry is at least this many times `atol`, or the accuracy could explain it away.
CLEAR_OF_NOISE = 100

# Solving with a pencil: the relative error of a trial solution.

ACCURATE_SOLUTION = 1e-9  # Good enough to build the modes on.
USELESS_SOLUTION = 1e-3  # The matrix is singular within rounding.

# Showing results. None of these changes a verdict.

NOISE = 1e-12  # A computed number that is this small beside its terms is a zero.
HALF_THE_DIGITS = 1e-7  # What rounding does to a double root: its square root.
WHOLE_RATIO = (1e-10, 1e-6)  # The least and the most that a coefficient may differ from the fraction it is shown as.
WEAK = 1e-6  # A mode is weak where its best input, or output, has less strength than this.
THIN_MARGIN = 1e-12  # A hundred times ROUNDING.

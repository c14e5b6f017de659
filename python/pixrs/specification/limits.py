"""The sizes past which input is refused, or is taken for another kind."""

LARGEST_GALAXY = 6.0  # arcsec: the images' mean radius. A larger lens is a cluster.

MAX_NESTING = 32
MAX_LENSES = 1_000
MAX_IMAGES = 5_000  # in one lens
MAX_MEMBERS = 5_000
MAX_DELAYS = 10_000  # of one source
MAX_ITEMS = 1_000  # in any other list of objects
MAX_MODELS = 10_000_000
MAX_PIXRAD = 50
MAX_SEED = 2**64 - 1
MAX_REDSHIFT = 1_100.0  # the last scattering surface
MAX_NUMBER = 1e30  # keeps every product of inputs finite
MAX_MAP_PIXELS = 2048**2  # of a stellar map
MAX_ROWS = 20_000  # of a table
MAX_COLUMNS = 200
MAX_WORDS = 500_000  # of PixeLens input, of a table, or of JSON that needs mending
MAX_PROBLEMS = 50  # listed in one error

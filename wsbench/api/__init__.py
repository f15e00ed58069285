"""The library. `wsbench` exports exactly these names."""

from wsbench.adversary.study import Stress as Stress
from wsbench.api.campaigns import compare as compare
from wsbench.api.campaigns import dataset as dataset
from wsbench.api.comparison import Comparison as Comparison
from wsbench.api.instances import generate as generate
from wsbench.api.instances import load as load
from wsbench.api.instances import save as save
from wsbench.api.instances import suite as suite
from wsbench.api.runs import solve as solve
from wsbench.api.runs import verify as verify
from wsbench.api.stressing import stress as stress
from wsbench.core.errors import InputError as InputError
from wsbench.core.instance import Instance as Instance
from wsbench.core.run import Run as Run
from wsbench.core.verdict import Verdict as Verdict

"""Results go to standard output; progress and warnings to standard error."""

from wsbench.cli.printing import print_results as print_results
from wsbench.core.progress import CompileNews
from wsbench.core.progress import progress_bar as progress_bar
from wsbench.core.progress import say as say

announce_compiling = CompileNews()

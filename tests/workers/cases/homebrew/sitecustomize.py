"""As Homebrew does: the prefix is renamed to a symlink, while modules keep the real path."""

import os
import sys

sys.base_prefix = sys.base_exec_prefix = os.environ["OPT_PREFIX"]

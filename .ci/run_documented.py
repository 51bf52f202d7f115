"""Follow a Markdown page in the working directory: save its files, and run its `sh` and `python` blocks.

A block after `<!-- file: NAME -->` is a file. `make test` is left to its own step.
"""

import re
import subprocess
import sys
from pathlib import Path

script = []
blocks = re.findall(r"(?:<!-- file: (\S+) -->\n+)?```(\w*)\n(.*?)```", Path(sys.argv[1]).read_text(), re.DOTALL)
for name, language, text in blocks:
    if name or language == "python":
        script.append(f"{f'cat > {name}' if name else 'python'} <<'END_OF_BLOCK'\n{text}END_OF_BLOCK")
    elif language == "sh":
        script += [line for line in text.splitlines() if not line.startswith("make test")]
if not script:
    sys.exit(f"{sys.argv[1]} has no commands.")
sys.exit(subprocess.run(["bash", "-ec", "\n".join(script)]).returncode)

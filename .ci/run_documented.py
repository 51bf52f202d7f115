"""Follow Markdown pages in the working directory: save their files, and run their `sh` and `python` blocks.

A block after `<!-- file: NAME -->` is a file. `make test` is left to its own step.
"""

import re
import subprocess
import sys
from pathlib import Path

script = []
pages = "".join(Path(name).read_text() for name in sys.argv[1:])
blocks = re.findall(r"(?:<!-- file: (\S+) -->\n+)?```(\w*)\n(.*?)```", pages, re.DOTALL)
for name, language, text in blocks:
    if name or language == "python":
        script.append(f"{f'cat > {name}' if name else 'python'} <<'END_OF_BLOCK'\n{text}END_OF_BLOCK")
    elif language == "sh":
        script += [line for line in text.splitlines() if not line.startswith("make test")]
if not script:
    sys.exit("No commands were found.")
sys.exit(subprocess.run(["bash", "-ec", "\n".join(script)]).returncode)
